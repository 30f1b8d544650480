# Builds and runs each example with its real toolchain. Emscripten and Rust are large installs
# and whole builds are slow, so those tests run on request: ctest -C toolchains -L toolchains
if(NOT TARGET test_support)
  return()
endif()

function(add_example_test name)
  add_test(NAME example_${name} COMMAND bash "${CMAKE_SOURCE_DIR}/wasm-tests/examples/${name}.sh"
    $<TARGET_FILE:wasm-superopt> "${WASM_SUPEROPT_NODE}" ${ARGN})
endfunction()

add_example_test(shim)
foreach(name cmake_wasi emscripten cargo)
  add_example_test(${name} CONFIGURATIONS toolchains)
  set_tests_properties(example_${name} PROPERTIES LABELS toolchains)
endforeach()
