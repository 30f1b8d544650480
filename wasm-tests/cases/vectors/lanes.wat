;; Four float sums side by side are the lanes of one vector, each in its own order.
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize --prove
;; in: sums
;; has: f32x4.add
;; run: sums 0 1..30
(module
  (memory (export "memory") 1)
  (func $fill (local $at i32)
    (loop $again
      (i32.store8 (local.get $at) (i32.shr_u (i32.mul (local.get $at) (i32.const 0x9e3779b1)) (i32.const 24)))
      (br_if $again (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (i32.const 512)))))
  (start $fill)
  (func (export "sums") (param $at i32) (param $n i32) (result f32)
    (local $a f32) (local $b f32) (local $c f32) (local $d f32)
    (loop $again
      (local.set $a (f32.add (local.get $a) (f32.convert_i32_s (i32.load offset=0 (local.get $at)))))
      (local.set $b (f32.add (local.get $b) (f32.convert_i32_s (i32.load offset=4 (local.get $at)))))
      (local.set $c (f32.add (local.get $c) (f32.convert_i32_s (i32.load offset=8 (local.get $at)))))
      (local.set $d (f32.add (local.get $d) (f32.convert_i32_s (i32.load offset=12 (local.get $at)))))
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (f32.sub (f32.sub (local.get $a) (local.get $b)) (f32.add (local.get $c) (local.get $d)))))
