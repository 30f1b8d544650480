;; Exact operations on floats are simplified, and those that only look so stay.
;; flags: -O1
;; flags: -O1 --prove
(module
  (memory (export "memory") 1)
  ;; in: converted
  ;; lacks: f64
  ;; run: converted 2147483647 => 0
  ;; run: converted 99 => 1
  (func (export "converted") (param $x i32) (result i32)
    (f64.gt (f64.const 100) (f64.convert_i32_s (local.get $x))))
  ;; in: rounded
  ;; has: f32.eq
  ;; run: rounded 16777216 16777217 => 1
  (func (export "rounded") (param $x i32) (param $y i32) (result i32)
    (f32.eq (f32.convert_i32_s (local.get $x)) (f32.convert_i32_s (local.get $y))))
  ;; in: round_trip
  ;; lacks: trunc
  (func (export "round_trip") (param $x i32) (result i32)
    (i32.trunc_f64_u (f64.convert_i32_u (local.get $x))))
  ;; in: other_sign
  ;; run: other_sign -1 => trap
  (func (export "other_sign") (param $x i32) (result i32)
    (i32.trunc_f64_u (f64.convert_i32_s (local.get $x))))
  ;; in: one_rounding
  ;; lacks: promote
  (func (export "one_rounding") (param $x f32) (result f32)
    (f32.demote_f64 (f64.div (f64.promote_f32 (local.get $x)) (f64.const 255))))
  ;; in: two_operations
  ;; has: f64.mul
  (func (export "two_operations") (param $x f32) (param $y f32) (result f32)
    (f32.demote_f64
      (f64.add (f64.mul (f64.promote_f32 (local.get $x)) (f64.const 3)) (f64.promote_f32 (local.get $y)))))
  ;; in: inexact_bound
  ;; has: f32.lt
  (func (export "inexact_bound") (param $x f32) (result i32)
    (f64.le (f64.promote_f32 (local.get $x)) (f64.const 0.1)))
  ;; in: quarter
  ;; has: f64.mul
  (func (export "quarter") (param $x f64) (result f64) (f64.div (local.get $x) (f64.const 4)))
  ;; in: third
  ;; has: f64.div
  (func (export "third") (param $x f64) (result f64) (f64.div (local.get $x) (f64.const 3)))
  ;; in: quietens
  ;; has: f32.mul
  (func (export "quietens") (param $x f32) (result f32) (f32.mul (local.get $x) (f32.const 1)))
  ;; in: plus_zero
  ;; has: f32.add
  (func (export "plus_zero") (param $x f32) (result f32) (f32.add (f32.sqrt (local.get $x)) (f32.const 0)))
  ;; The stored NaN says whether the sum's must be canonical.
  ;; in: seen_elsewhere
  ;; has: f64.add
  (func (export "seen_elsewhere") (param $x f32) (param $y f32) (result f32) (local $wide f64)
    (f64.store (i32.const 0) (local.tee $wide (f64.promote_f32 (local.get $x))))
    (f32.demote_f64 (f64.add (local.get $wide) (f64.promote_f32 (local.get $y))))))
