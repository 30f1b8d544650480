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
target_link_libraries(test_support PUBLIC superopt_system superopt_rule_tools PkgConfig::CHECK)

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

# A program that the tests of the cache need beside the command.
add_executable(plant-entries wasm-tests/tools/plant_entries.c)
target_link_libraries(plant-entries PRIVATE superopt)

# Tests of the binary format and of debug information, judged by V8 and by LLVM's tools.
file(GLOB format_tests CONFIGURE_DEPENDS wasm-tests/formats/*.test.mjs)
foreach(script IN LISTS format_tests)
  get_filename_component(name "${script}" NAME_WE)
  add_test(NAME formats_${name} COMMAND "${WASM_SUPEROPT_NODE}" "${script}")
  set_tests_properties(formats_${name} PROPERTIES ENVIRONMENT
    "WASM_SUPEROPT=$<TARGET_FILE:wasm-superopt>;WASM_SUPEROPT_SERVER=$<TARGET_FILE:differential-server>")
endforeach()

# Builds and runs each example with its real toolchain. Emscripten and Rust are large installs
# and whole builds are slow, so those tests run on request: ctest -C toolchains -L toolchains
function(add_example_test name)
  add_test(NAME example_${name} COMMAND bash "${CMAKE_SOURCE_DIR}/wasm-tests/examples/${name}.sh"
    $<TARGET_FILE:wasm-superopt> "${WASM_SUPEROPT_NODE}" ${ARGN})
endfunction()

add_example_test(shim)
foreach(name cmake_wasi emscripten cargo)
  add_example_test(${name} CONFIGURATIONS toolchains)
  set_tests_properties(example_${name} PROPERTIES LABELS toolchains)
endforeach()
# These fetch gigabytes of current toolchains, so CI leaves them out.
foreach(name rust_web emscripten4)
  add_example_test(${name} CONFIGURATIONS toolchains)
  set_tests_properties(example_${name} PROPERTIES LABELS downloads)
endforeach()

# The runtime harness, in Node. Its slower tests run with those of the toolchains.
set(harness_tests "${CMAKE_SOURCE_DIR}/wasm-tests/harness/harness.test.mjs")
add_test(NAME harness COMMAND "${WASM_SUPEROPT_NODE}" --test-skip-pattern=^-- "${harness_tests}")
add_test(NAME harness_runs CONFIGURATIONS toolchains
  COMMAND "${WASM_SUPEROPT_NODE}" --test-name-pattern=^-- "${harness_tests}")
set_tests_properties(harness_runs PROPERTIES LABELS toolchains)

# The test that holds what the first release promised: see wasm-tests/release.
add_executable(release-client wasm-tests/release/client.c)
target_link_libraries(release-client PRIVATE library)
add_executable(load-entries wasm-tests/release/load_entries.c)
target_link_libraries(load-entries PRIVATE superopt)

add_test(NAME release
  COMMAND "${WASM_SUPEROPT_NODE}" "${CMAKE_SOURCE_DIR}/wasm-tests/release/release.test.mjs")
set(programs
  "WASM_SUPEROPT=$<TARGET_FILE:wasm-superopt>"
  "RELEASE_CLIENT=$<TARGET_FILE:release-client>"
  "LOAD_ENTRIES=$<TARGET_FILE:load-entries>")
set_tests_properties(release PROPERTIES ENVIRONMENT "${programs}")
