;; Sixteen bytes at a time, unless the arrays overlap closely or run off the memory.
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize --prove
;; in: add
;; has: i8x16.add
;; has: i32.store8
;; run: add 1000 0 1..70
;; run: add 80..120 100 64
;; run: add 65500 0 64 => trap
;; run: add 0 65500 64 => trap
;; run: add 65472 0 64
;; run: add -8 0 64 => trap
(module
  (memory (export "memory") 1)
  (func $fill (local $at i32)
    (loop $again
      (i32.store8 (local.get $at) (i32.shr_u (i32.mul (local.get $at) (i32.const 0x9e3779b1)) (i32.const 24)))
      (br_if $again (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (i32.const 512)))))
  (start $fill)
  (func (export "add") (param $to i32) (param $from i32) (param $n i32)
    (loop $again
      (i32.store8 (local.get $to) (i32.add (i32.load8_u (local.get $to)) (i32.load8_u (local.get $from))))
      (local.set $to (i32.add (local.get $to) (i32.const 1)))
      (local.set $from (i32.add (local.get $from) (i32.const 1)))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))))
