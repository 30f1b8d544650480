#!/usr/bin/env bash
# The program as Cargo's linker, and the script that does the same, with Debian's Rust:
# its packages include the WASI target.
# shellcheck source=wasm-tests/examples/example.sh
source "$(dirname "$0")/example.sh"

cd cargo || exit
build() { RUSTC=/usr/bin/rustc /usr/bin/cargo build --quiet --offline --target wasm32-wasi --target-dir target "$@"; }
module=target/wasm32-wasi/release/primes.wasm

WASM_SUPEROPT_FLAGS=--no-such-flag build || fail "the optimizer ran in a debug build"
WASM_SUPEROPT_FLAGS=-O0 build --release
mv "$module" plain.wasm
rm -r target
build --release
smaller "$module" plain.wasm
counts_primes run_wasi "$module"

mv "$module" direct.wasm
rm -r target
CARGO_TARGET_WASM32_WASI_LINKER=$PWD/link-and-superopt build --release
same "$module" direct.wasm
