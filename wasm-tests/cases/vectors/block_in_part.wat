;; The stores ascend, so a trap leaves some of them done. That needs a guard, which costs too much.
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize --prove
;; in: ascending
;; lacks: v128.store
;; run: ascending 0..70 8
;; run: ascending 65500..65536 0
;; run: ascending 0 65460..65480
(module
  (memory (export "memory") 1)
  (func $fill (local $at i32)
    (loop $again
      (i32.store8 (local.get $at) (i32.shr_u (i32.mul (local.get $at) (i32.const 0x9e3779b1)) (i32.const 24)))
      (br_if $again (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (i32.const 512)))))
  (start $fill)
  (func (export "ascending") (param $to i32) (param $from i32)
    (local $v0 i32) (local $v1 i32) (local $v2 i32) (local $v3 i32) (local $v4 i32) (local $v5 i32) (local $v6 i32) (local $v7 i32)
    (local.set $v0 (i32.xor (i32.mul (i32.load offset=0 (local.get $from)) (i32.const 77)) (i32.shr_u (i32.load offset=32 (local.get $from)) (i32.const 3))))
    (local.set $v1 (i32.xor (i32.mul (i32.load offset=4 (local.get $from)) (i32.const 77)) (i32.shr_u (i32.load offset=36 (local.get $from)) (i32.const 3))))
    (local.set $v2 (i32.xor (i32.mul (i32.load offset=8 (local.get $from)) (i32.const 77)) (i32.shr_u (i32.load offset=40 (local.get $from)) (i32.const 3))))
    (local.set $v3 (i32.xor (i32.mul (i32.load offset=12 (local.get $from)) (i32.const 77)) (i32.shr_u (i32.load offset=44 (local.get $from)) (i32.const 3))))
    (local.set $v4 (i32.xor (i32.mul (i32.load offset=16 (local.get $from)) (i32.const 77)) (i32.shr_u (i32.load offset=48 (local.get $from)) (i32.const 3))))
    (local.set $v5 (i32.xor (i32.mul (i32.load offset=20 (local.get $from)) (i32.const 77)) (i32.shr_u (i32.load offset=52 (local.get $from)) (i32.const 3))))
    (local.set $v6 (i32.xor (i32.mul (i32.load offset=24 (local.get $from)) (i32.const 77)) (i32.shr_u (i32.load offset=56 (local.get $from)) (i32.const 3))))
    (local.set $v7 (i32.xor (i32.mul (i32.load offset=28 (local.get $from)) (i32.const 77)) (i32.shr_u (i32.load offset=60 (local.get $from)) (i32.const 3))))
    (i32.store offset=0 (local.get $to) (local.get $v0))
    (i32.store offset=4 (local.get $to) (local.get $v1))
    (i32.store offset=8 (local.get $to) (local.get $v2))
    (i32.store offset=12 (local.get $to) (local.get $v3))
    (i32.store offset=16 (local.get $to) (local.get $v4))
    (i32.store offset=20 (local.get $to) (local.get $v5))
    (i32.store offset=24 (local.get $to) (local.get $v6))
    (i32.store offset=28 (local.get $to) (local.get $v7))))
