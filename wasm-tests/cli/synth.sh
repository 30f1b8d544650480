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

# Floats and vectors.
cat >numeric.wat <<'END'
(module
  (func (export "at_most") (param f32 f32) (result i32)
    (i32.or (f32.lt (local.get 1) (local.get 0)) (f32.eq (local.get 0) (local.get 1))))
  (func (export "scale") (param f64) (result f64)
    (f64.div (f64.mul (local.get 0) (f64.const 8)) (f64.const -0.25)))
  (func (export "third") (param f64) (result f64) (f64.div (local.get 0) (f64.const 3)))
  (func (export "lane") (param v128 v128) (result i32)
    (i32x4.extract_lane 1 (i8x16.shuffle 0 1 2 3 24 25 26 27 0 1 2 3 0 1 2 3 (local.get 0) (local.get 1)))))
END
expect 0 synth numeric.wat -f at_most --effort 1
has stdout '^;; found and proved: 5 bytes'
expect 0 synth numeric.wat -f scale --effort 1
has stdout 'f64.const -32$'
expect 0 synth numeric.wat -f third --effort 1
has stdout 'found nothing cheaper'
expect 0 synth numeric.wat -f lane --effort 1
has stdout 'i32x4.extract_lane 2'
wat2wasm stdout -o best.wasm || fail 'the output is no module'

refused() {
    echo "(module (memory 1) $2)" >bad.wat
    expect 1 synth bad.wat --effort 1
    has stderr "$1"
}
refused 'defines no function' ''
refused 'i32.load cannot be synthesized' '(func (result i32) (i32.load (i32.const 0)))'
refused 'must all be i32 or i64' '(func (param funcref) (result i32) (i32.const 0))'
refused 'one expression' '(func (param f32) (result i32) (i32.trunc_f32_s (local.get 0)))'
refused 'from 1 to 4 results' '(func)'
refused 'loop is not known to end' '(func (param i32) (result i32)
  (loop (br_if 0 (local.tee 0 (i32.sub (local.get 0) (i32.const 1))))) (local.get 0))'
expect 2 synth "$naive"
has stderr 'choose one with --function'
expect 2 synth "$naive" -f p26
has stderr "no function 'p26'"
