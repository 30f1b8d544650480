# Differential testing: the optimizer as a server, and a quick slice of it for the test suite.
if(NOT TARGET test_support)
  return()
endif()

add_executable(differential-server wasm-tests/differential/server.c)
target_link_libraries(differential-server PRIVATE superopt)

set(differential "${CMAKE_SOURCE_DIR}/wasm-tests/differential")
add_test(NAME differential_slice COMMAND "${WASM_SUPEROPT_NODE}" "${differential}/run.mjs"
  $<TARGET_FILE:differential-server> --dense 40 --proposals 20 --loops 4 --references 15 --calls 40 --summaries 20 --slices 4 --accesses 20 --objects 15 --chains 6 --long-arithmetic 10 --spelling 10 --raw-size 20 --copies 6 --profiles 24 --vectors 12 --declarations 60 --rules 6 --floats 8 --divisions 10 --csmith 2 --jobs 1)
add_test(NAME differential_tester COMMAND "${WASM_SUPEROPT_NODE}" "${differential}/tester.test.mjs")

file(GLOB regressions CONFIGURE_DEPENDS "${differential}/regressions/*.wat")
add_test(NAME differential_regressions COMMAND "${WASM_SUPEROPT_NODE}" "${differential}/replay.mjs"
  $<TARGET_FILE:differential-server> ${regressions})
