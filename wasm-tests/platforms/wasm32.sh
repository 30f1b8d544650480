#!/usr/bin/env bash
# The WebAssembly build under Node. It has no Z3, so only -O1 must give the native bytes.
# shellcheck source=wasm-tests/platforms/common.sh
source "$(dirname "$0")/common.sh"
make_modules
cp "$work"/wasm32/tree/bin/* .
levels=(-O1) modules+=("$scratch/wasm-superopt.wasm")
gives_native_bytes node "$scratch/wasm-superopt.cjs"
# Pipes, with more than they hold at once and a reader that is late.
node wasm-superopt.cjs -O0 - -o - < <(cat wasm-superopt.wasm) 2>stderr | (sleep 1 && cmp - wasm-superopt.wasm)
lacks stderr 'optimizing|warning'
node wasm-superopt.cjs -Oz loops.wasm -o small.wasm 2>stderr
has stderr 'has no Z3'
(($(wc -c <small.wasm) < $(wc -c <loops.wasm))) || fail "it gained nothing"
