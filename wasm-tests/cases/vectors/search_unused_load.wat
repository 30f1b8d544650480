;; The search looks at the keys alone, but the load of each value may trap, so none is skipped blindly.
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize --prove
;; train: find 1000 2000 160..190
;; in: find
;; has: i8x16.bitmask
;; run: find 1000 2000 0..40
;; run: find 1000 65500 36 => -1
;; run: find 1000 65500 37 => trap
;; run: find 1000 65536 5 => trap
(module
  (memory (export "memory") 1)
  (func (export "find") (param $keys i32) (param $values i32) (param $n i32) (result i32)
    (local $i i32) (local $value i32)
    (loop $again
      (if (i32.eq (local.get $i) (local.get $n)) (then (return (i32.const -1))))
      (local.set $value (i32.load8_u (i32.add (local.get $values) (local.get $i))))
      (if (i32.eq (i32.load8_u (i32.add (local.get $keys) (local.get $i))) (i32.const 7))
        (then (return (local.get $value))))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (br $again))
    (unreachable)))
