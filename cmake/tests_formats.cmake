# Tests of the binary format and of debug information, judged by V8 and by LLVM's tools.
if(NOT TARGET test_support)
  return()
endif()

file(GLOB format_tests CONFIGURE_DEPENDS wasm-tests/formats/*.test.mjs)
foreach(script IN LISTS format_tests)
  get_filename_component(name "${script}" NAME_WE)
  add_test(NAME formats_${name} COMMAND "${WASM_SUPEROPT_NODE}" "${script}")
  set_tests_properties(formats_${name} PROPERTIES ENVIRONMENT
    "WASM_SUPEROPT=$<TARGET_FILE:wasm-superopt>;WASM_SUPEROPT_SERVER=$<TARGET_FILE:differential-server>")
endforeach()
