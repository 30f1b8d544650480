;; A length in memory counts the trips, unless the array lies over it.
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize --prove
;; in: push
;; has: i8x16.sub
;; run: push 2000 0 1..70
;; run: push 880 0 64
(module
  (memory (export "memory") 1)
  (func $fill (local $at i32)
    (loop $again
      (i32.store8 (local.get $at) (i32.shr_u (i32.mul (local.get $at) (i32.const 0x9e3779b1)) (i32.const 24)))
      (br_if $again (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (i32.const 512)))))
  (start $fill)
  (func (export "push") (param $to i32) (param $from i32) (param $n i32) (local $length i32)
    (i32.store (i32.const 900) (i32.const 3))
    (loop $again
      (local.set $length (i32.load (i32.const 900)))
      (i32.store8 (i32.add (local.get $to) (local.get $length)) (i32.sub (i32.const 9) (i32.load8_u (local.get $from))))
      (i32.store (i32.const 900) (i32.add (local.get $length) (i32.const 1)))
      (local.set $from (i32.add (local.get $from) (i32.const 1)))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))))
