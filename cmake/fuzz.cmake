# The libFuzzer target. It needs clang and instruments the library, so give it a build of its own.
option(WASM_SUPEROPT_FUZZ "Build fuzz-pipeline, with ASan and UBSan" OFF)

# Always compiled, so that it keeps up with the library.
add_library(fuzz_target OBJECT wasm-tests/fuzz/pipeline.c)
target_link_libraries(fuzz_target PUBLIC superopt)

if(WASM_SUPEROPT_FUZZ)
  target_compile_options(superopt PUBLIC
    -g1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
  target_link_options(superopt PUBLIC -fsanitize=fuzzer-no-link,address,undefined)
  add_executable(fuzz-pipeline)
  target_link_libraries(fuzz-pipeline PRIVATE fuzz_target)
  target_link_options(fuzz-pipeline PRIVATE -fsanitize=fuzzer)
endif()
