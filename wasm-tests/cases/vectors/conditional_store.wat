;; A store in one arm becomes a select, and a small division a product. Where the array runs off the
;; memory but is never written, there is no trap.
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize --prove
;; in: thirds
;; has: v128.bitselect
;; run: thirds 1000 0 1..70
;; run: thirds 65530 600 64
(module
  (memory (export "memory") 1)
  (func $fill (local $at i32)
    (loop $again
      (i32.store8 (local.get $at) (i32.shr_u (i32.mul (local.get $at) (i32.const 0x9e3779b1)) (i32.const 24)))
      (br_if $again (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (i32.const 512)))))
  (start $fill)
  (func (export "thirds") (param $to i32) (param $from i32) (param $n i32) (local $x i32)
    (loop $again
      (if (i32.gt_u (local.tee $x (i32.load8_u (local.get $from))) (i32.const 99))
        (then (i32.store8 (local.get $to) (i32.div_u (local.get $x) (i32.const 3)))))
      (local.set $to (i32.add (local.get $to) (i32.const 1)))
      (local.set $from (i32.add (local.get $from) (i32.const 1)))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))))
