# shellcheck shell=bash
# Shared by the tests of the cache. Leaves in.wasm, and plain.wasm as a run without a cache makes it.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "${BASH_SOURCE[0]}")/command.sh"

# write_module FILE COUNT ANSWER: functions with something to search for, and a call that folds.
write_module() {
    {
        echo "(module (func \$answer (export \"answer\") (param i32) (result i32) (i32.add (local.get 0) (i32.const $3)))"
        echo "  (func (export \"ask\") (result i32) (call \$answer (i32.const 2)))"
        for ((index = 1; index <= $2; index++)); do
            echo "(func (export \"f$index\") (param i32 i32) (result i32) (local i32)
                    (local.set 2 (i32.and (local.get 0) (i32.const $((index * 4099)))))
                    (i32.sub (i32.add (local.get 2) (local.get 1)) (i32.and (local.get 2) (local.get 1))))"
        done
        echo ")"
    } | wat2wasm - -o "$1"
}

# builds CACHE ARGUMENT...: a run with that cache gives the bytes of a run with none.
builds() {
    expect 0 in.wasm -o out.wasm --effort 1 --stats=json --cache "$@"
    same out.wasm plain.wasm
}

quietly() { [ ! -s stderr ] || fail "it warned: $(cat stderr)"; }
warned_once() { if [ "$(grep -c . stderr)" != 1 ]; then fail "not one warning: $(cat stderr)"; fi && has stderr "$1"; }

write_module in.wasm 20 40
expect 0 in.wasm -o plain.wasm --effort 1 --no-cache
