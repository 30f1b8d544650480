;; A division's trap stays, and stays in its place among the effects.
;; flags: -O1
(module
  (memory (export "memory") 1)
  ;; in: narrowed
  ;; has: i32.div_u
  ;; lacks: i64.div_u
  (func (export "narrowed") (param $x i32) (param $y i32) (result i32)
    (i32.wrap_i64 (i64.div_u (i64.extend_i32_u (local.get $x)) (i64.extend_i32_u (local.get $y)))))
  ;; in: unused_quotient
  ;; has: i32.div_s
  (func (export "unused_quotient") (param $x i32) (param $y i32) (result i32)
    (i32.mul (i32.div_s (local.get $x) (local.get $y)) (i32.const 0)))
  ;; in: before_a_store
  ;; run: before_a_store 7 0 => trap
  ;; run: before_a_store 7 2 => 3
  (func (export "before_a_store") (param $x i32) (param $y i32) (result i32)
    (i64.div_u (i64.extend_i32_u (local.get $x)) (i64.extend_i32_u (local.get $y)))
    (i32.store (i32.const 8) (local.get $x))
    (i32.wrap_i64))
  ;; in: smallest_by_minus_one
  ;; has: i32.div_s
  (func (export "smallest_by_minus_one") (param $x i32) (result i32)
    (i32.div_s (local.get $x) (i32.const -1)))
  ;; A rule may hand an unused value to a division of its pattern, which then has no use.
  ;; run: dropped_quotient 7 0 => trap
  ;; run: dropped_quotient 7 2
  (func (export "dropped_quotient") (param $x i32) (param $y i32)
    (drop (i32.div_u (i32.mul (i32.div_u (local.get $x) (local.get $y)) (local.get $y))
                     (local.get $y))))
  ;; run: dropped_remainder 7 0 => trap
  (func (export "dropped_remainder") (param $x i64) (param $y i64)
    (drop (i64.rem_s (i64.rem_s (local.get $x) (local.get $y)) (local.get $y)))))
