;; A result's inner instruction comes after all its operands, even one of a call's several results.
;; flags: -O1
;; in: f
;; count: 1 i32.mul
;; run: f * *
(module
  (import "env" "pair" (func $pair (param i32) (result i32 i32)))
  (func (export "f") (param $x i32) (param $k i32) (result i32) (local $early i32) (local $late i32)
    (local.set $early (i32.clz (local.get $x)))
    (call $pair (local.get $early)) (local.set $late) (drop)
    (i32.add (i32.mul (local.get $early) (local.get $k)) (i32.mul (local.get $late) (local.get $k)))))
