;; Floating-point constants fold, unless the result is a NaN with open bits, a trap, or longer.
;; flags: -O1
(module
  ;; in: sum
  ;; lacks: f64.add
  ;; lacks: f64.lt
  (func (export "sum") (result i32)
    (f64.lt (f64.add (f64.const 1.5) (f64.const 2.25)) (f64.const 4)))
  ;; in: traps
  ;; has: i32.trunc_f32_s
  (func (export "traps") (result i32)
    (i32.trunc_f32_s (f32.const 1e20)))
  ;; in: shorter_as_it_is
  ;; has: f64.convert_i32_s
  (func (export "shorter_as_it_is") (result f64)
    (f64.convert_i32_s (i32.const 3))))
