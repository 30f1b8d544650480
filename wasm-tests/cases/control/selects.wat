;; A branch that only chooses a value becomes a select.
;; flags: -Oz
(module
  (memory 1)
  ;; in: diamond
  ;; has: select
  ;; lacks: if
  (func (export "diamond") (param $x i32) (param $y f32) (result f32)
    (if (result f32) (local.get $x) (then (f32.neg (local.get $y))) (else (f32.abs (local.get $y)))))
  ;; in: guarded_division
  ;; lacks: select
  (func (export "guarded_division") (param $x i32) (param $y i32) (result i32)
    (if (result i32) (local.get $y) (then (i32.div_u (local.get $x) (local.get $y))) (else (i32.const 7))))
  ;; in: guarded_load
  ;; lacks: select
  (func (export "guarded_load") (param $x i32) (result i32)
    (if (result i32) (i32.lt_u (local.get $x) (i32.const 100)) (then (i32.load (local.get $x))) (else (i32.const 7)))))
