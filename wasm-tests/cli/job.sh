#!/usr/bin/env bash
# What holds for a whole run: the same bytes on any number of threads, time limits, features.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

for i in $(seq 20); do
    echo "(func (export \"f$i\") (param i32 i32) (result i32)
        (if (i32.lt_u (local.get 0) (i32.const $i))
            (then (local.set 1 (i32.add (local.get 1) (i32.gt_u (local.get 0) (i32.const 99))))))
        (i32.shr_s (i32.shl (i32.sub (i32.or (local.get 1) (local.get 0))
            (i32.and (local.get 1) (local.get 0))) (i32.const 24)) (i32.const 24)))"
done | wat2wasm - -o in.wasm

for level in -O1 -O2 -O3 -Oz; do
    expect 0 "$level" -j1 in.wasm -o one.wasm --stats=json
    counter_is failed_self_checks 0
    counter_is functions 20
    [ "$level" = -O3 ] || (($(counter output_code_bytes) < $(counter input_code_bytes))) ||
        fail "$level did not shrink the code"
    rm -rf "$XDG_CACHE_HOME"
    expect 0 "$level" -j3 in.wasm -o three.wasm
    same one.wasm three.wasm
    wasm-validate --disable-sign-extension one.wasm || fail "$level added a feature"
done

expect 0 -O1 in.wasm -S --enable-sign-ext
has stdout i32.extend8_s
expect 0 -O1 in.wasm -S -all --disable-sign-ext
lacks stdout i32.extend8_s

expect 0 -Oz --time-limit 1000 in.wasm -o unhurried.wasm
same unhurried.wasm one.wasm
expect 0 -Oz --time-limit 0.000000001 in.wasm -o hurried.wasm --stats=json
counter_is functions_out_of_time 20
wasm-validate hurried.wasm

expect 0 -O1 --only '^(f1.|0)$' in.wasm --stats=json
counter_is functions_changed 11
