#!/usr/bin/env bash
# The CMake function, with clang and wasi-libc.
# shellcheck source=wasm-tests/examples/example.sh
source "$(dirname "$0")/example.sh"

build() {
    cmake -S cmake -B build --toolchain wasi.cmake -DCMAKE_EXE_LINKER_FLAGS=-s "$@" >/dev/null
    cmake --build build --clean-first
}

build -DCMAKE_BUILD_TYPE=Release -DPRIMES_LEVEL=-O0
mv build/primes.wasm plain.wasm
build -DPRIMES_LEVEL=-O1
smaller build/primes.wasm plain.wasm
counts_primes run_wasi build/primes.wasm

build -DPRIMES_LEVEL=--no-such-flag 2>/dev/null && fail "a failed optimizer did not fail the build"
build -DCMAKE_BUILD_TYPE=Debug || fail "the optimizer ran in a debug build"
