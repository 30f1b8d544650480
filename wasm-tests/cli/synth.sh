#!/bin/bash
# The synth command.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

naive=$tests/../bench/synthesis/naive.wat

# What it prints is a module, equal to the specification.
cat >spec.wat <<'END'
(module (func (export "a\"b") (param $unused i64) (param $x i32) (param $y i32) (result i32 i32)
  (i32.add (i32.and (local.get $x) (local.get $y)) (i32.or (local.get $x) (local.get $y)))
  (i32.sub (i32.xor (local.get $y) (i32.const -1)) (i32.const 40))))
END
expect 0 synth spec.wat --effort 1
has stdout '^;; found and proved: 10 bytes'
cp stdout best.wat
expect 0 verify spec.wat best.wat

expect 0 synth "$naive" -f p23 --effort 1
has stdout 'i32.popcnt'
has stdout 'exhaustive.*: yes'
expect 0 synth "$naive" -f p1 --effort 1
has stdout '^;; found and proved: 8 bytes'
expect 0 synth "$naive" -f p14 --effort 0
has stdout 'found nothing cheaper'
has stdout 'exhaustive.*: no'

echo '(module (func (param i32) (result i32)
  (i32.eq (i32.and (local.get 0) (i32.const 0x80000000)) (i32.const 0x80000000))))' >sign.wat
expect 0 synth sign.wat --effort 1
has stdout 'i32.clz'
expect 0 synth sign.wat --effort 1 --speed
lacks stdout 'i32.clz'

echo '(module (func (param i32) (result i32)
  (if (i32.gt_u (local.get 0) (i32.const 7)) (then unreachable))
  (i32.and (local.get 0) (i32.const 7))))' >guarded.wat
expect 0 synth guarded.wat --effort 1 --traps-never-happen
has stdout '^;; found and proved: 2 bytes'

refused() {
    echo "(module (memory 1) $2)" >bad.wat
    expect 1 synth bad.wat --effort 1
    has stderr "$1"
}
refused 'defines no function' ''
refused 'i32.load cannot be synthesized' '(func (result i32) (i32.load (i32.const 0)))'
refused 'must all be i32 or i64' '(func (param f32) (result i32) (i32.const 0))'
refused 'from 1 to 4 results' '(func)'
refused 'loop is not known to end' '(func (param i32) (result i32)
  (loop (br_if 0 (local.tee 0 (i32.sub (local.get 0) (i32.const 1))))) (local.get 0))'
expect 2 synth "$naive"
has stderr 'choose one with --function'
expect 2 synth "$naive" -f p26
has stderr "no function 'p26'"
