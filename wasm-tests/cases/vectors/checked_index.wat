;; A bounds check limits the vector trips, and the scalar loop then fails it in the right place.
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize --prove
;; in: scale
;; has: i32x4.mul
;; run: scale 1000 0 40 0..50
(module
  (memory (export "memory") 1)
  (func $fill (local $at i32)
    (loop $again
      (i32.store8 (local.get $at) (i32.shr_u (i32.mul (local.get $at) (i32.const 0x9e3779b1)) (i32.const 24)))
      (br_if $again (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (i32.const 512)))))
  (start $fill)
  (func (export "scale") (param $to i32) (param $from i32) (param $n i32) (param $length i32) (local $i i32)
    (loop $again
      (if (i32.ge_u (local.get $i) (local.get $length)) (then unreachable))
      (i32.store (i32.add (local.get $to) (i32.shl (local.get $i) (i32.const 2)))
        (i32.mul (i32.load (i32.add (local.get $from) (i32.shl (local.get $i) (i32.const 2)))) (i32.const 77)))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (br_if $again (i32.ne (local.get $i) (local.get $n))))))
