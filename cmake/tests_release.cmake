# The test that holds what the first release promised: see wasm-tests/release.
if(NOT TARGET test_support)
  return()
endif()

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
