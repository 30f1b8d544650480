# One libFuzzer target for each file in wasm-tests/fuzz. They need clang and instrument the library,
# so wasm-tests/fuzz/run.sh gives them a build of their own.
option(WASM_SUPEROPT_FUZZ "Build the fuzz-NAME programs, with ASan and UBSan" OFF)

if(WASM_SUPEROPT_FUZZ)
  target_compile_options(superopt PUBLIC
    -g1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
  target_link_options(superopt PUBLIC -fsanitize=fuzzer-no-link,address,undefined)
endif()

file(GLOB fuzz_support_sources CONFIGURE_DEPENDS wasm-tests/fuzz/support/*.c)
add_library(fuzz_support STATIC ${fuzz_support_sources})
target_compile_definitions(fuzz_support PRIVATE
  SUBJECT_PATH="${CMAKE_SOURCE_DIR}/wasm-tests/fuzz/support/subject.wat")
target_link_libraries(fuzz_support PUBLIC superopt_system)

file(GLOB fuzz_sources CONFIGURE_DEPENDS wasm-tests/fuzz/*.c)
foreach(source IN LISTS fuzz_sources)
  get_filename_component(name "${source}" NAME_WE)
  if(WASM_SUPEROPT_FUZZ)
    add_executable(fuzz-${name} "${source}")
    target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
  else()
    # Compiled even so, to keep up with the library.
    add_library(fuzz-${name} OBJECT "${source}")
  endif()
  target_link_libraries(fuzz-${name} PRIVATE fuzz_support)
endforeach()
