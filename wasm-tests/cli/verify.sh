#!/usr/bin/env bash
# The verify command, --prove, and a slice of the mutation test.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

for first in "$tests"/verify/equal/*.a.wat; do
    expect 0 verify "$first" "${first%.a.wat}.b.wat"
    has stdout '^equal\. Functions: 1 equal \(0 of them unchanged\)'
done

module() { echo "(module ${*:2})" >"$1.wat"; }
memory='(memory (export "memory") 1)'
header='(func (export "f") (param i32) (result i32)'

# A difference comes with the input that shows it.
module loads "$memory $header (i32.eq (i32.load8_u offset=7 (local.get 0)) (i32.const 42)))"
module ignores "$memory $header (drop (i32.load8_u offset=7 (local.get 0))) (i32.const 0))"
expect 3 verify loads.wat ignores.wat
has stdout '^differs: function 0 \(f\): result 0 is 1 in the first and 0 in the second'
has stdout 'memory 0, byte [0-9]+ = 42'
expect 3 verify --json loads.wat ignores.wat
has stdout '"verdict": "differs"'
has stdout '"value": 42'

# What can be neither proved nor replayed is unknown, with the reason.
module waits "$header (loop (br_if 0 (local.get 0))) (i32.const 0))"
module returns "$header (i32.const 0))"
expect 4 verify waits.wat returns.wat
has stdout '^unknown: function 0 \(f\): a loop has no counterpart'

# Declarations count too.
module renamed '(func (export "g") (param i32) (result i32) (i32.const 0))'
expect 3 verify returns.wat renamed.wat
has stdout '^differs: export f: only the first module has it'
module hello "$memory (data (i32.const 8) \"hello\")"
module split "$memory (data (i32.const 8) \"hel\") (data (i32.const 11) \"lo\\00\")"
module jello "$memory (data (i32.const 8) \"jello\")"
module starts "$memory (data (i32.const 8) \"hello\") (func unreachable) (start 0)"
expect 0 verify hello.wat split.wat
expect 3 verify hello.wat jello.wat
expect 3 verify hello.wat starts.wat
module idles "$memory (data (i32.const 8) \"hello\") (func nop) (start 0)"
expect 0 verify hello.wat idles.wat

# Another thread may write while a loop polls, however soon the loop gives up.
shared='(import "e" "m" (memory 1 1 shared))'
module polls "$shared $header (local \$old i32) (local.set \$old (i32.load (i32.const 0))) (local.set 0 (i32.const 9))
    (loop (drop (br_if 1 (i32.const 1) (i32.ne (i32.load (i32.const 0)) (local.get \$old))))
        (br_if 0 (local.tee 0 (i32.sub (local.get 0) (i32.const 1))))) (i32.const 0))"
module never_looks "$shared $header (i32.const 0))"
expect 4 verify polls.wat never_looks.wat
has stdout 'another thread may change shared memory'

# Functions are paired through their callers when the numbering has changed.
double='(func (param i32) (result i32) (loop (result i32) (i32.shl (local.get 0) (i32.const 1))))'
triple='(func (param i32) (result i32) (i32.mul (local.get 0) (i32.const 3)))'
module before "$double (func) $header (call 0 (local.get 0)))"
module after "$header (call 1 (local.get 0))) $double"
module wrong "$header (call 1 (local.get 0))) $triple"
expect 0 verify before.wat after.wat
"$tool" verify before.wat wrong.wat >stdout && fail "another callee was called equal"

# A function that is not proved does not hide the ones that it calls.
module waits_first "(func) $double $header (loop (br_if 0 (local.get 0))) (call 1 (local.get 0)))"
module calls_at_once "$double $header (call 0 (local.get 0)))"
expect 4 verify waits_first.wat calls_at_once.wat
has stdout '^unknown\. Functions: 1 equal .* 0 differ, 1 unknown'

expect 2 verify returns.wat
expect 1 verify returns.wat missing.wasm

# The optimizer's own output is proved, and no mutant of it that behaves differently is.
wat2wasm "$tests/verify/equal/popcount_inside.a.wat" -o loops.wasm
expect 0 --prove --stats loops.wasm -o proved.wasm
cat stdout stderr >all
has all '^ *1 .*--prove proved|proved +1'
expect 0 verify loops.wasm proved.wasm
wat2wasm "$tests/verify/equal/bubblesort4.b.wat" -o sort.wasm
expect 0 -Oz sort.wasm -o small.wasm
"$(dirname "$tool")/bench_mutations" 20 1 sort.wasm small.wasm
"$(dirname "$tool")/bench_mutations" 20 1 proved.wasm
