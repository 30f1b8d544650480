# The runtime harness, in Node. Its slower tests run with those of the toolchains.
if(NOT TARGET test_support)
  return()
endif()

set(harness_tests "${CMAKE_SOURCE_DIR}/wasm-tests/harness/harness.test.mjs")
add_test(NAME harness COMMAND "${WASM_SUPEROPT_NODE}" --test-skip-pattern=^-- "${harness_tests}")
add_test(NAME harness_runs CONFIGURATIONS toolchains
  COMMAND "${WASM_SUPEROPT_NODE}" --test-name-pattern=^-- "${harness_tests}")
set_tests_properties(harness_runs PROPERTIES LABELS toolchains)
