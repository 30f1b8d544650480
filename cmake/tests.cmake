# The tests, found by their file names. docs/testing.md describes each kind.
option(BUILD_TESTING "Build the tests" ON)
if(NOT BUILD_TESTING)
  return()
endif()
pkg_check_modules(CHECK IMPORTED_TARGET check)
if(NOT CHECK_FOUND)
  message(WARNING "libcheck is missing, so the tests are left out (scripts/test.sh installs it)")
  return()
endif()
enable_testing()

file(GLOB support_sources CONFIGURE_DEPENDS wasm-tests/support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC wasm-tests/support)
target_compile_definitions(test_support PUBLIC TESTS_DIRECTORY="${CMAKE_SOURCE_DIR}/wasm-tests")
target_link_libraries(test_support PUBLIC superopt_system PkgConfig::CHECK)

file(GLOB unit_tests CONFIGURE_DEPENDS wasm-tests/unit/*_test.c)
foreach(source IN LISTS unit_tests)
  get_filename_component(name "${source}" NAME_WE)
  add_executable(${name} "${source}")
  target_link_libraries(${name} PRIVATE test_support)
  add_test(NAME ${name} COMMAND ${name})
endforeach()

file(GLOB command_tests CONFIGURE_DEPENDS wasm-tests/cli/*.sh)
foreach(script IN LISTS command_tests)
  get_filename_component(name "${script}" NAME_WE)
  add_test(NAME cli_${name} COMMAND bash "${script}" $<TARGET_FILE:wasm-superopt>)
endforeach()

# Node 26, which knows all of WebAssembly 3.0, comes from `npm ci`. Without it these tests fail.
set(WASM_SUPEROPT_NODE "${CMAKE_SOURCE_DIR}/node_modules/.bin/node" CACHE FILEPATH
  "Node 26 or later, for the tests")

file(GLOB case_folders CONFIGURE_DEPENDS LIST_DIRECTORIES true wasm-tests/cases/*)
foreach(folder IN LISTS case_folders)
  get_filename_component(name "${folder}" NAME)
  add_test(NAME cases_${name} COMMAND "${WASM_SUPEROPT_NODE}"
    "${CMAKE_SOURCE_DIR}/wasm-tests/case-runner/run.mjs" $<TARGET_FILE:wasm-superopt> "${folder}")
endforeach()

add_test(NAME packaging
  COMMAND bash "${CMAKE_SOURCE_DIR}/wasm-tests/packaging/install.sh" $<TARGET_FILE:wasm-superopt>)
