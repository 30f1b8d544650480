#!/usr/bin/env bash
# The linker script for Cargo, with Debian's Rust: its packages include the WASI target.
# shellcheck source=wasm-tests/examples/example.sh
source "$(dirname "$0")/example.sh"

cd cargo || exit
build() { RUSTC=/usr/bin/rustc /usr/bin/cargo build --quiet --offline --target wasm32-wasi --target-dir target "$@"; }
module=target/wasm32-wasi/release/primes.wasm

WASM_SUPEROPT=false build || fail "the optimizer ran in a debug build"
WASM_SUPEROPT=true build --release
mv "$module" plain.wasm
rm -r target
WASM_SUPEROPT_FLAGS=-O1 build --release
smaller "$module" plain.wasm
counts_primes run_wasi "$module"
