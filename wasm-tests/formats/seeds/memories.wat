;; Several memories, 64-bit addresses, atomics and vectors.
(module
  (memory $shared 1 1 shared)
  (memory $wide i64 1)
  (func (export "mix") (param $at i32) (param $far i64) (result i64) (local $v v128)
    (local.set $v (v128.load8_lane $wide offset=9 15 (local.get $far) (v128.const i32x4 1 2 3 4)))
    (v128.store (local.get $at)
      (i8x16.shuffle 0 17 2 19 4 21 6 23 8 25 10 27 12 29 14 31
        (local.get $v) (f32x4.relaxed_madd (local.get $v) (local.get $v) (local.get $v))))
    (memory.copy $wide $shared (local.get $far) (local.get $at) (i32.const 4))
    (atomic.fence)
    (drop (i32.atomic.rmw16.cmpxchg_u (local.get $at) (i32.const 1) (i32.const 2)))
    (i64.store32 $wide (local.get $far) (i64x2.extract_lane 1 (local.get $v)))
    (i64.add (memory.grow $wide (i64.const 0)) (i64.atomic.load (local.get $at)))))
