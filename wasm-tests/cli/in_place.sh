#!/usr/bin/env bash
# Several modules in one call, --converge, and the program as rustc's linker.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

wat2wasm "$tests/../examples/quickstart.wat" -o first.wasm
echo '(module (func (export "f") (result i32) (i32.add (i32.const 1) (i32.const 2))))' | wat2wasm - -o second.wasm
expect 0 -O1 first.wasm -o first.small
expect 0 -O1 second.wasm -o second.small
! cmp -s second.wasm second.small || fail "there is nothing to gain"

cp first.wasm a.wasm
cp second.wasm b.wasm
head -c 20 first.wasm >cut.wasm
expect 1 -O1 -i b.wasm cut.wasm
has stderr '^wasm-superopt: cut.wasm: '
expect 1 -O1 -i b.wasm absent.wasm
expect 2 -O1 b.wasm a.wasm
has stderr 'several modules take --in-place'
expect 2 -i b.wasm -o out.wasm
expect 2 -i b.wasm -
expect 2 -i b.wasm a.wasm --report page.html
same b.wasm second.wasm
expect 0 -O1 --in-place a.wasm b.wasm ./a.wasm
same a.wasm first.small
same b.wasm second.small
[ "$(grep -c ' -> ' stderr)" = 2 ] || fail "not a summary for each: $(cat stderr)"

expect 0 -O1 --converge second.wasm -o out.wasm
same out.wasm second.small
clang-19 --target=wasm32-wasi -Wl,--strip-debug,--keep-section=name "$tests/../examples/primes.c" -o primes.wasm
"$tool" wasm-opt primes.wasm --symbolmap=primes.symbols
# It gives what running the command again and again gives.
flags=(-O1 --raw-size --remove-unused-imports)
expect 0 "${flags[@]}" primes.wasm -o best.wasm
while true; do
    expect 0 "${flags[@]}" best.wasm -o next.wasm
    size=$(wc -c <best.wasm) gain=$((size - $(wc -c <next.wasm)))
    ((gain <= 0)) || mv next.wasm best.wasm
    ((gain > size / 1000)) || break
done
expect 0 "${flags[@]}" --converge -i primes.wasm --symbol-map primes.symbols
same primes.wasm best.wasm
same primes.symbols <("$tool" wasm-opt primes.wasm --symbolmap)
expect 2 --converge --profile counts second.wasm -o out.wasm

mkdir bin
cat >bin/rust-lld <<'END'
#!/bin/sh
echo "$*" >asked
cp second.wasm "linked module.wasm"
exit "${STATUS:-0}"
END
chmod +x bin/rust-lld
PATH=$PWD/bin:$PATH
WASM_SUPEROPT_FLAGS="-O1 --stats=json" expect 0 -flavor wasm a.o -o "linked module.wasm" -O3
has asked '^-flavor wasm a.o -o linked module.wasm -O3$'
has stdout '"level": "-O1"'
same "linked module.wasm" second.small
expect 0 -flavor wasm a.o -o "linked module.wasm" -O0
same "linked module.wasm" second.wasm
STATUS=9 expect 9 -flavor wasm a.o -o "linked module.wasm" -O3
same "linked module.wasm" second.wasm
printf '%s\n' a.o -o 'linked\ module.wasm' -O2 >words
WASM_SUPEROPT_FLAGS=-O1 expect 0 -flavor wasm @words
has asked '^-flavor wasm @words$'
same "linked module.wasm" second.small
printf '\0\30\27__wasm_bindgen_unstable' >>second.wasm
expect 0 -flavor wasm @words
same "linked module.wasm" second.wasm
has stderr 'left as it is for wasm-bindgen'
