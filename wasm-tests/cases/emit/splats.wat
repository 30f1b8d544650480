;; At a size level, a vector constant with equal lanes is written as a splat.
;; flags: -Os
;; flags: -Os --prove
(module
  (memory (export "memory") 1)
  ;; in: equal_lanes
  ;; lacks: v128.const
  ;; has: i8x16.splat
  ;; has: i16x8.splat
  ;; has: i32x4.splat
  ;; has: i64x2.splat
  (func (export "equal_lanes") (param $a i32) (param $b i32) (param $c i32) (param $d i32)
    (v128.store (local.get $a) (v128.const i32x4 0x80808080 0x80808080 0x80808080 0x80808080))
    (v128.store (local.get $b) (v128.const i16x8 -2 -2 -2 -2 -2 -2 -2 -2))
    (v128.store (local.get $c) (v128.const f32x4 nan:0x1 nan:0x1 nan:0x1 nan:0x1))
    (v128.store (local.get $d) (v128.const i64x2 1 1)))
  ;; in: last_lane_differs
  ;; has: v128.const
  (func (export "last_lane_differs") (param $at i32)
    (v128.store (local.get $at) (v128.const i32x4 1 1 1 0))))
