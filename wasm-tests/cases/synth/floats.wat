;; The search finds what no rule about floats or vectors has, and the checker follows it.
;; flags: -O2
;; flags: -Oz --prove
(module
  (memory (export "memory") 1)
  ;; in: same_either_way
  ;; lacks: select
  (func (export "same_either_way") (param $x f32) (result f32)
    (select (f32.const -1) (f32.neg (local.get $x)) (f32.eq (local.get $x) (f32.const 1))))
  ;; in: scaled_up
  ;; count: 1 f32.mul
  (func (export "scaled_up") (param $x f32) (result f32)
    (f32.mul (f32.mul (local.get $x) (f32.const 4)) (f32.const 1.1)))
  ;; Halving a subnormal rounds.
  ;; in: scaled_down
  ;; count: 2 f32.mul
  (func (export "scaled_down") (param $x f32) (result f32)
    (f32.mul (f32.mul (local.get $x) (f32.const 0.5)) (f32.const 0.5)))
  ;; in: complement_plus_one
  ;; has: i16x8.neg
  (func (export "complement_plus_one") (param $at i32)
    (v128.store (i32.const 0) (i16x8.add (v128.not (v128.load (local.get $at))) (i16x8.splat (i32.const 1))))))
