#!/usr/bin/env bash
# The Makefile and the CMake function, with emcc.
# shellcheck source=wasm-tests/examples/example.sh
source "$(dirname "$0")/example.sh"

# map_fits PROGRAM: it has lost lines since plain.symbols, has one for each function, and finds main.
map_fits() {
    smaller "$1.js.symbols" plain.symbols
    wasm2wat "$1.wasm" >text
    [ "$(grep -c '(func (;' text)" = "$(wc -l <"$1.js.symbols")" ] || fail "$1.js.symbols is stale"
    has text "export \"[^ ]*\" \(func $(sed -n 's/:main$//p' "$1.js.symbols")\)"
}

# At higher levels, emcc leaves this small program no function to remove.
export EMCC_CFLAGS=-O1

make -sC emscripten WASM_SUPEROPT=false 2>/dev/null && fail "a failed optimizer did not fail the build"
mv emscripten/primes.wasm plain.wasm
mv emscripten/primes.js.symbols plain.symbols
make -sC emscripten WASM_SUPEROPT_FLAGS=-O1
smaller emscripten/primes.wasm plain.wasm
map_fits emscripten/primes
counts_primes run_emscripten emscripten/primes.js

build() {
    emcmake cmake -S cmake -B build -DCMAKE_BUILD_TYPE=Release "$@" >/dev/null
    cmake --build build --clean-first
}
build -DPRIMES_LEVEL=-O0 -DCMAKE_EXE_LINKER_FLAGS=--emit-symbol-map
mv build/primes.wasm plain.wasm
mv build/primes.js.symbols plain.symbols
build -DPRIMES_LEVEL=-O1
smaller build/primes.wasm plain.wasm
map_fits build/primes
counts_primes run_emscripten build/primes.js
build -DCMAKE_EXE_LINKER_FLAGS= || fail "a map left by an earlier link was taken for this one's"
build -DPRIMES_LEVEL=--no-such-flag 2>stderr && fail "a failed optimizer did not fail the build"
has stderr 'unknown option --no-such-flag'
