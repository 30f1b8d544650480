#!/usr/bin/env bash
# What driving tells the user, and that its work does not grow faster than a function does.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

expect 0 explain "$tests/cases/loops/formulas.wat" --only ones_by_clearing
has stdout '^process tree: [0-9]+ states, at most 32 trips'
has stdout '^ +s[0-9]+, trip 31: .*1 proved impossible'
has stdout '^synthesized loop: .* => \(i32.popcnt v[0-9]+\)'

expect 0 explain "$tests/cases/loops/unchanged.wat" --only 'endless_on'
has stdout '^loop at b[0-9]+ stays: the loop ran too long on a sample input'
has stdout "^loop at b[0-9]+ stays: no bound on the loop's trips was proved"

# Every loop is replaced or has a reason, also once the function's budget is spent.
{
    echo '(module (import "env" "log" (func (param i32))) (func (export "f") (local i32)'
    for _ in $(seq 1500); do
        echo 'i32.const 3 local.set 0 loop local.get 0 i32.const 5 i32.mul local.tee 0
              i32.const 1000 i32.lt_u br_if 0 end local.get 0 call 0'
    done
    echo '))'
} >many.wat
expect 0 many.wat -o many.wasm --stats=json
counter_is loops_seen 1500
[ "$(counter loops_evaluated)" -gt 0 ] || fail "no loop was evaluated"
counter_is loops_left_budget $((1500 - $(counter loops_evaluated)))
