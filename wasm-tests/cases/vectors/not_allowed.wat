;; Vectors need the feature and -O3.
;; flags: -O3
;; flags: -O3 --prove
;; flags: -O2 --enable-simd
;; flags: -O3 --enable-simd --max-growth 0
;; lacks: v128.load
;; run: add 1000 0 40
(module
  (memory (export "memory") 1)
  (func (export "add") (param $to i32) (param $from i32) (param $n i32)
    (loop $again
      (i32.store8 (local.get $to) (i32.add (i32.load8_u (local.get $to)) (i32.load8_u (local.get $from))))
      (local.set $to (i32.add (local.get $to) (i32.const 1)))
      (local.set $from (i32.add (local.get $from) (i32.const 1)))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))))
