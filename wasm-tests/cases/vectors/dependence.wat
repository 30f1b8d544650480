;; Each trip reads what the one before wrote. Sixteen trips later, it does not matter.
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize --prove
;; in: near
;; lacks: i8x16.add
;; run: near 0 100
;; in: far
;; has: i8x16.add
;; run: far 0 100
(module
  (memory (export "memory") 1)
  (func $fill (local $at i32)
    (loop $again
      (i32.store8 (local.get $at) (i32.shr_u (i32.mul (local.get $at) (i32.const 0x9e3779b1)) (i32.const 24)))
      (br_if $again (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (i32.const 512)))))
  (start $fill)
  (func (export "near") (param $at i32) (param $n i32)
    (loop $again
      (i32.store8 offset=1 (local.get $at) (i32.add (i32.load8_u (local.get $at)) (i32.const 3)))
      (local.set $at (i32.add (local.get $at) (i32.const 1)))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1))))))
  (func (export "far") (param $at i32) (param $n i32)
    (loop $again
      (i32.store8 offset=16 (local.get $at) (i32.add (i32.load8_u (local.get $at)) (i32.const 3)))
      (local.set $at (i32.add (local.get $at) (i32.const 1)))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))))
