;; Integers may be added in any order, and floats may not.
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize --prove
;; in: bytes
;; has: i32x4.add
;; run: bytes 0 1..70
;; run: bytes 65500 64 => trap
;; in: largest
;; has: i32x4.max_s
;; run: largest 0 1..70
;; in: floats
;; lacks: f32x4.add
;; run: floats 0 1..70
(module
  (memory (export "memory") 1)
  (func $fill (local $at i32)
    (loop $again
      (i32.store8 (local.get $at) (i32.shr_u (i32.mul (local.get $at) (i32.const 0x9e3779b1)) (i32.const 24)))
      (br_if $again (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (i32.const 512)))))
  (start $fill)
  (func (export "bytes") (param $at i32) (param $n i32) (result i32) (local $sum i32)
    (loop $again
      (local.set $sum (i32.add (local.get $sum) (i32.load8_u (local.get $at))))
      (local.set $at (i32.add (local.get $at) (i32.const 1)))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $sum))
  (func (export "largest") (param $at i32) (param $n i32) (result i32) (local $most i32) (local $x i32)
    (loop $again
      (local.set $x (i32.load (local.get $at)))
      (local.set $most (select (local.get $x) (local.get $most) (i32.gt_s (local.get $x) (local.get $most))))
      (local.set $at (i32.add (local.get $at) (i32.const 4)))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $most))
  (func (export "floats") (param $at i32) (param $n i32) (result f32) (local $sum f32)
    (loop $again
      (local.set $sum (f32.add (local.get $sum) (f32.convert_i32_s (i32.load (local.get $at)))))
      (local.set $at (i32.add (local.get $at) (i32.const 4)))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $sum)))
