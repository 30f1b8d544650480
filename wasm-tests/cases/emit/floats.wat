;; A floating-point constant is written as a conversion when that gives the same bits.
;; flags: -Oz
(module
  ;; in: integer
  ;; has: f64.convert_i32_s
  (func (export "integer") (result f64) (f64.const -12))
  ;; in: half
  ;; has: f64.promote_f32
  (func (export "half") (result f64) (f64.const 0.5))
  ;; in: tenth
  ;; has: f64.const
  (func (export "tenth") (result f64) (f64.const 0.1))
  ;; in: negative_zero
  ;; has: f32.const
  (func (export "negative_zero") (result f32) (f32.const -0))
  ;; in: not_a_number
  ;; has: f64.const
  (func (export "not_a_number") (result f64) (f64.const nan)))
