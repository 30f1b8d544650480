#!/usr/bin/env bash
# The wasm-opt shim, called as wasm-pack, Trunk and cargo-leptos call wasm-opt.
# shellcheck source=wasm-tests/examples/example.sh
source "$(dirname "$0")/example.sh"

real=$(type -P wasm-opt) || fail "Binaryen is not installed"
clang-19 --target=wasm32-wasi -s primes.c -o in.wasm
cp -r wasm-opt-shim second-shim
PATH=$PWD/wasm-opt-shim:$PWD/second-shim:$PATH
export WASM_SUPEROPT_FLAGS=-O1

[ "$(wasm-opt --version)" = "$("$real" --version)" ] || fail "--version is not the real one's"

"$real" -O in.wasm -o plain.wasm
wasm-opt in.wasm -o "out put.wasm" -O
smaller "out put.wasm" plain.wasm
counts_primes run_wasi "out put.wasm"

# The map fits the output wherever its flag stands: names kept by -g tell which function is which.
clang-19 --target=wasm32-wasi -Wl,--strip-debug,--keep-section=name primes.c -o named.wasm
names_of() { "$real" "$1" --print-function-map -q; }
"$real" -g -O1 named.wasm --symbolmap=plain.symbols -o plain.wasm
wasm-opt -g -O1 named.wasm --symbolmap=last.symbols -o out.wasm
same last.symbols <(names_of out.wasm)
smaller last.symbols plain.symbols
wasm-opt -g --symbolmap=first.symbols -O1 named.wasm -o - >out.wasm
same first.symbols <(names_of out.wasm)
wasm-opt -g -O1 named.wasm --print-function-map -o out.wasm >printed.symbols
same printed.symbols <(names_of out.wasm)

# Calls that optimize no binary module give the real one's output.
for flags in "" "-O1 -S"; do
    read -ra words <<<"$flags"
    "$real" in.wasm "${words[@]}" -o expected 2>/dev/null
    wasm-opt in.wasm "${words[@]}" -o actual 2>/dev/null
    same expected actual
done

# From here on a small module is enough, and the optimizer notes what it was asked.
echo '(module (func (export "f") (result i32) i32.const 1))' | wat2wasm - -o in.wasm
cat >noting <<END
#!/bin/sh
echo "\$*" >asked
exec wasm-superopt "\$@"
END
chmod +x noting
export WASM_SUPEROPT=./noting WASM_SUPEROPT_FLAGS=

wasm-opt --output=out.wasm -Oz in.wasm
has asked '^-q -Oz out.wasm -o out.wasm$'
wasm-opt -Oz --enable-bulk-memory in.wasm -o in.wasm
has asked '^-q -Oz --enable-bulk-memory in.wasm -o in.wasm$'
wasm-opt -O4 -g --enable-typed-function-references --dce in.wasm --output out.wasm
has asked '^-q -O3 -g out.wasm -o out.wasm$'
wasm-opt -O4 in.wasm -o - >piped.wasm
has asked '^-q -O3 - -o -$'
wasm-validate piped.wasm

rm asked
wasm-opt -O missing.wasm -o out.wasm 2>/dev/null && fail "a failure of the real wasm-opt was hidden"
[ ! -e asked ] || fail "the optimizer ran after wasm-opt had failed"
WASM_SUPEROPT=false wasm-opt -O in.wasm -o out.wasm && fail "a failure of the optimizer was hidden"
WASM_OPT=no-such-program wasm-opt --version 2>stderr && fail "a missing wasm-opt went unnoticed"
has stderr 'install Binaryen'
