#!/usr/bin/env bash
# --max-growth is shared out among functions that would all like to grow.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

# Each of these loops is faster unrolled, and larger.
for i in $(seq 8); do
    echo "(func (export \"f$i\") (param i32) (local i32)
        (loop (i32.store8 offset=$i (i32.add (local.get 0) (local.get 1))
                (i32.load8_u offset=99 (i32.add (local.get 0) (local.get 1))))
            (br_if 0 (i32.ne (local.tee 1 (i32.add (local.get 1) (i32.const 1))) (i32.const 6)))))"
done | cat <(echo '(memory (export "memory") 1)') - | wat2wasm - -o in.wasm
growth() { echo $(($(counter output_code_bytes) - $(counter input_code_bytes))); }

expect 0 -O3 in.wasm --no-cache --stats=json
counter_is functions_growth_refused 0
wanted=$(growth)
((wanted >= 80)) || fail "unhindered, the code grew by only $wanted bytes"

limit=$((wanted * 3 / 4))
expect 0 -O3 --max-growth "$limit" -j1 in.wasm -o one.wasm --no-cache --stats=json
(($(growth) > 0 && $(growth) <= limit)) || fail "the code grew by $(growth) of $limit bytes"
(($(counter functions_growth_refused) > 0)) || fail "no function was refused"
expect 0 -O3 --max-growth "$limit" -j3 in.wasm -o three.wasm --no-cache
same one.wasm three.wasm

for flags in '-O3 --max-growth=0' -O2; do
    read -ra words <<<"$flags"
    expect 0 "${words[@]}" in.wasm --no-cache --stats=json
    (($(growth) <= 0)) || fail "$flags grew the code by $(growth) bytes"
done
