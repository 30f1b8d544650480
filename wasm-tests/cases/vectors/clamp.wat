;; A clamp to a byte is the saturation of a narrowing.
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize --prove
;; in: clamp
;; has: i8x16.narrow_i16x8_u
;; lacks: v128.bitselect
;; run: clamp 1000 0 1..70
(module
  (memory (export "memory") 1)
  (func $fill (local $at i32)
    (loop $again
      (i32.store8 (local.get $at) (i32.shr_u (i32.mul (local.get $at) (i32.const 0x9e3779b1)) (i32.const 24)))
      (br_if $again (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (i32.const 512)))))
  (start $fill)
  (func (export "clamp") (param $to i32) (param $from i32) (param $n i32) (local $x i32)
    (loop $again
      (local.set $x (i32.shr_s (i32.mul (i32.load16_s (local.get $from)) (i32.const 5)) (i32.const 7)))
      (local.set $x (select (local.get $x) (i32.const 0) (i32.gt_s (local.get $x) (i32.const 0))))
      (i32.store8 (local.get $to) (select (local.get $x) (i32.const 255) (i32.lt_s (local.get $x) (i32.const 256))))
      (local.set $to (i32.add (local.get $to) (i32.const 1)))
      (local.set $from (i32.add (local.get $from) (i32.const 2)))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))))
