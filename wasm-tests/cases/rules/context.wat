;; Rules that rest on what is known of a value, or on how much of it is used.
;; flags: -O1 --enable-sign-ext
(module
  ;; in: only_a_condition
  ;; has: i32.extend8_s select
  (func (export "only_a_condition") (param $x i32) (param $y i32) (param $z i32) (result i32)
    (select (local.get $y) (local.get $z) (i32.and (local.get $x) (i32.const 255))))
  ;; in: also_a_number
  ;; has: i32.const 255
  (func (export "also_a_number") (param $x i32) (param $z i32) (result i32)
    (local $low i32)
    (i32.add (local.tee $low (i32.and (local.get $x) (i32.const 255)))
             (select (local.get $x) (local.get $z) (local.get $low))))
  ;; in: known_truth
  ;; lacks: select
  (func (export "known_truth") (param $x i32) (param $y i32) (result i32)
    (select (i32.const 8) (i32.const 0) (i32.lt_u (local.get $x) (local.get $y))))
  ;; in: unknown_truth
  ;; has: select
  (func (export "unknown_truth") (param $x i32) (result i32)
    (select (i32.const 8) (i32.const 0) (local.get $x)))
  ;; Either mask makes the other needless, but one must stay.
  ;; in: two_masks
  ;; count: 1 i32.and
  (func (export "two_masks") (param $x i32) (param $y i32) (result i32)
    (i32.and (i32.xor (i32.and (local.get $x) (i32.const 4095)) (i32.const 5)) (i32.const 4095))))
