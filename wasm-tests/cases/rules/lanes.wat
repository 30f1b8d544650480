;; The algebra of vectors.
;; flags: -O1
;; flags: -O1 --prove
(module
  (memory (export "memory") 1)
  ;; in: blend
  ;; has: v128.bitselect
  (func (export "blend") (param $at i32) (local $mask v128)
    (local.set $mask (v128.load offset=32 (local.get $at)))
    (v128.store (local.get $at)
      (v128.or (v128.and (v128.load (local.get $at)) (local.get $mask))
               (v128.and (v128.not (local.get $mask)) (v128.load offset=16 (local.get $at))))))
  ;; in: other_lane
  ;; lacks: lane
  ;; run: other_lane 5 7 => 5
  (func (export "other_lane") (param $x i32) (param $y i32) (result i32)
    (i32x4.extract_lane 1 (i32x4.replace_lane 2 (i32x4.splat (local.get $x)) (local.get $y))))
  ;; in: narrow_lane
  ;; run: narrow_lane 384 => -128
  (func (export "narrow_lane") (param $x i32) (result i32)
    (i8x16.extract_lane_s 3 (i8x16.splat (local.get $x))))
  ;; in: reversed_twice
  ;; lacks: shuffle
  (func (export "reversed_twice") (param $at i32) (local $v v128)
    (local.set $v (v128.load (local.get $at)))
    (local.set $v (i8x16.shuffle 3 2 1 0 7 6 5 4 11 10 9 8 15 14 13 12 (local.get $v) (local.get $v)))
    (v128.store (i32.const 0)
      (i8x16.shuffle 3 2 1 0 7 6 5 4 11 10 9 8 15 14 13 12 (local.get $v) (local.get $v))))
  ;; in: folded
  ;; lacks: v128
  ;; run: folded => 255
  (func (export "folded") (result i32)
    (i8x16.extract_lane_u 0
      (i8x16.add_sat_u (v128.const i64x2 200 0) (v128.const i64x2 100 0))))
  ;; in: other_shape
  ;; has: i16x8.sub
  (func (export "other_shape") (param $at i32) (local $v v128)
    (v128.store (i32.const 0)
      (i16x8.sub (i32x4.add (v128.load (local.get $at)) (local.tee $v (i32x4.splat (local.get $at))))
                 (local.get $v)))))
