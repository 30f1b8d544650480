;; Operations that known or demanded bits make needless.
;; flags: -O1
(module
  (memory (export "memory") 1)
  ;; in: shifted_out
  ;; lacks: i32.and
  (func (export "shifted_out") (param $x i32) (result i32)
    (i32.shl (i32.and (local.get $x) (i32.const 0x07ffffff)) (i32.const 5)))
  ;; in: one_bit_stays
  ;; count: 2 i32.const
  (func (export "one_bit_stays") (param $x i32) (result i32)
    (i32.shl (i32.and (local.get $x) (i32.const 0x03ffffff)) (i32.const 5)))
  ;; in: narrow_store
  ;; lacks: i32.extend8_s
  (func (export "narrow_store") (param $x i32)
    (i32.store8 (i32.const 0) (i32.add (i32.extend8_s (local.get $x)) (i32.const 1))))
  ;; Either mask makes the other needless, but one must stay.
  ;; in: two_masks
  ;; count: 1 i32.and
  (func (export "two_masks") (param $x i32) (result i32)
    (i32.and (i32.xor (i32.and (local.get $x) (i32.const 255)) (i32.const 7)) (i32.const 255)))
  ;; in: shorter_mask
  ;; has: i32.const -2
  (func (export "shorter_mask") (result i32)
    (i32.and (i32.load16_u (i32.const 0)) (i32.const 0xfffe)))
  ;; in: safe_division
  ;; lacks: i32.div_u
  (func (export "safe_division") (param $x i32) (param $y i32)
    (drop (i32.div_u (local.get $x) (i32.or (local.get $y) (i32.const 1)))))
  ;; in: overflowing_division
  ;; has: i32.div_s
  (func (export "overflowing_division") (param $x i32) (param $y i32)
    (drop (i32.div_s (local.get $x) (i32.or (local.get $y) (i32.const 1))))))
