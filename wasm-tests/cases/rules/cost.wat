;; A rule fires only where it pays.
;; flags: -O1
(module
  (memory (export "memory") 1)
  ;; in: constants_meet
  ;; has: i32.const 12 i32.add
  ;; count: 1 i32.add
  ;; lacks: i32.sub
  (func (export "constants_meet") (param $x i32) (result i32)
    (i32.sub (i32.add (i32.const 20) (local.get $x)) (i32.const 8)))
  ;; A rule's variable matches the constant, and what the result does to it is computed at once.
  ;; in: result_is_folded
  ;; has: i32.const 112 i32.add
  ;; lacks: i32.wrap_i64
  (func (export "result_is_folded") (param $x i32) (result i32)
    (i32.wrap_i64 (i64.add (i64.extend_i32_u (local.get $x)) (i64.const 112))))
  ;; in: shorter_sum
  ;; has: i32.const -64 i32.sub
  (func (export "shorter_sum") (param $x i32) (result i32)
    (i32.add (local.get $x) (i32.const 64)))
  ;; in: shorter_bound
  ;; has: i64.const 63 i64.le_u
  (func (export "shorter_bound") (param $x i64) (result i32)
    (i64.gt_u (i64.const 64) (local.get $x)))
  ;; The sum stays for the store, and the loaded value would need a local of its own.
  ;; in: sum_is_shared
  ;; has: i32.const 9 i32.eq
  (func (export "sum_is_shared") (param $p i32) (result i32)
    (local $sum i32)
    (i32.store (local.get $p) (local.tee $sum (i32.add (i32.load (local.get $p)) (i32.const 5))))
    (i32.eq (local.get $sum) (i32.const 9)))
  ;; in: sum_dies
  ;; has: i32.const 4 i32.eq
  (func (export "sum_dies") (param $p i32) (result i32)
    (i32.eq (i32.add (i32.load (local.get $p)) (i32.const 5)) (i32.const 9)))
  ;; The bound would grow by more than the shift takes.
  ;; in: bound_grows
  ;; has: i64.shr_u
  (func (export "bound_grows") (param $x i64) (result i32)
    (i64.lt_u (i64.shr_u (local.get $x) (i64.const 50)) (i64.const 7)))
  ;; Counting zeros is shorter but slower.
  ;; in: stays_fast
  ;; lacks: i32.ctz
  (func (export "stays_fast") (param $x i32) (param $y i32) (param $z i32) (result i32)
    (select (local.get $y) (local.get $z) (i32.and (local.get $x) (i32.const 1))))
  ;; The module does not use sign extension.
  ;; in: no_new_feature
  ;; lacks: i32.extend8_s
  (func (export "no_new_feature") (param $x i32) (result i32)
    (i32.shr_s (i32.shl (local.get $x) (i32.const 24)) (i32.const 24))))
