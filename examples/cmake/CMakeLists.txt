# Emscripten:  emcmake cmake -B build -DCMAKE_BUILD_TYPE=Release
# WASI:        cmake -B build -DCMAKE_BUILD_TYPE=Release --toolchain wasi.cmake
cmake_minimum_required(VERSION 3.21)
project(primes C)

include(WasmSuperopt.cmake)
set(PRIMES_LEVEL -O2 CACHE STRING "The level that wasm-superopt runs at")

add_executable(primes ../primes.c)
wasm_superopt(primes ${PRIMES_LEVEL})
