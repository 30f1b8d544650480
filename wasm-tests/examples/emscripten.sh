#!/usr/bin/env bash
# The Makefile and the CMake function, with emcc.
# shellcheck source=wasm-tests/examples/example.sh
source "$(dirname "$0")/example.sh"

make -sC emscripten WASM_SUPEROPT=false 2>/dev/null && fail "a failed optimizer did not fail the build"
mv emscripten/primes.wasm plain.wasm
make -sC emscripten WASM_SUPEROPT_FLAGS=-O1
smaller emscripten/primes.wasm plain.wasm
counts_primes run_emscripten emscripten/primes.js

emcmake cmake -S cmake -B build -DCMAKE_BUILD_TYPE=Release -DPRIMES_LEVEL=-O0 >/dev/null
cmake --build build
mv build/primes.wasm plain.wasm
cmake build -DPRIMES_LEVEL=-O1 >/dev/null
cmake --build build --clean-first
smaller build/primes.wasm plain.wasm
counts_primes run_emscripten build/primes.js
