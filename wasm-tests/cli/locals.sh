#!/usr/bin/env bash
# --keep-locals, and the modules for which it turns itself on.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

# module COUNT: functions that keep a busy pointer in local 1, and have no use for their parameter.
module() {
    echo '(module (memory 1) (global (mut i32) (i32.const 0))'
    for index in $(seq "$1"); do
        echo "(func (export \"f$index\") (param i32) (local i32) nop (local.set 1 (global.get 0))"
        for offset in 4 20 36 52 68 84 100; do
            echo "(i32.store offset=$offset (local.get 1) (i32.const $index))"
        done
        echo ')'
    done
    echo ')'
}

module 2 >small.wat
expect 0 -O1 -S small.wat
lacks stdout 'local.get 1'
expect 0 -O1 -S --keep-locals small.wat
has stdout 'local.get 1'
lacks stdout 'local.get 0|nop'

module 510 >large.wat
expect 0 -O1 -S large.wat
lacks stdout 'local.get 0|nop'
