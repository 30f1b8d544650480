#!/usr/bin/env bash
# Builds without Z3, SQLite and hiredis in build-minimal, and holds that to a full build's binary.
minimal=$(realpath "$(dirname "$0")/../..")/build-minimal
# shellcheck source=wasm-tests/support/cached.sh
source "$(dirname "$0")/../support/cached.sh"
full=$tool tool=$minimal/wasm-superopt

# With the other compiler, so that the bytes are seen not to depend on that either.
cmake -S "$tests/.." -B "$minimal" -DCMAKE_C_COMPILER=clang-19 -DCMAKE_BUILD_TYPE=Plain \
    -DWASM_SUPEROPT_WERROR=ON -DWASM_SUPEROPT_{Z3,SQLITE,REDIS}=OFF >/dev/null
cmake --build "$minimal" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" >log 2>&1 || fail "$(tail -n 40 log)"
lacks <(ldd "$tool") 'z3|sqlite|hiredis'
expect 0 --version
has stdout '\(Z3 none\)'

clang-19 --target=wasm32 -ffreestanding -O1 -c "$tests/../bench/loops/loops.c" -o loops.o
wasm-ld-19 --no-entry --export-all --allow-undefined loops.o -o loops.wasm
expect 0 -O1 loops.wasm -o quick.wasm --no-cache
lacks stderr 'this build'
same quick.wasm <("$full" -O1 -q loops.wasm -o -)

# It still searches, and what it finds is right.
expect 0 in.wasm -o out.wasm --effort 1 --no-cache --stats=json
warned_once 'has no Z3'
expect 0 -O1 in.wasm -o quick.wasm
(($(wc -c <out.wasm) < $(wc -c <quick.wasm))) || fail "the search gained nothing"
tool=$full expect 0 verify in.wasm out.wasm

# What needs Z3 is unknown, never proved.
function_of() { wat2wasm - -o "$1" <<<"(module (func (export \"f\") (param i32 i32) (result i32) $2))"; }
function_of remainder.wasm '(i32.le_u (i32.rem_u (local.get 0) (i32.or (local.get 1) (i32.const 1))) (local.get 0))'
function_of true.wasm '(i32.const 1)'
tool=$full expect 0 verify remainder.wasm true.wasm
expect 4 verify remainder.wasm true.wasm

cp out.wasm plain.wasm
builds cache.sqlite
[[ $(grep -c 'has no SQLite' stderr) == 1 && ! -e cache.sqlite ]] || fail "$(cat stderr)"
builds redis://127.0.0.1:1
[[ $(grep -c 'has no Redis' stderr) == 1 ]] || fail "$(cat stderr)"
expect 1 worker --cache redis://127.0.0.1:1
has stderr 'has no Redis'
expect 1 cache clear --cache cache.sqlite
has stderr 'has no SQLite'
echo "The build without Z3, SQLite and hiredis does what it can."
