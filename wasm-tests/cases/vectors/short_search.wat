;; A search that usually ends at once stays as it is.
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize
;; flags: -O3 --enable-simd --max-growth 4000 --skip-pass synthesize --prove
;; train: length 1000 0..2
;; in: length
;; lacks: i8x16.bitmask
;; run: length 1000 0..40
(module
  (memory (export "memory") 1)
  (func $fill (local $at i32)
    (loop $again
      (i32.store8 (local.get $at) (i32.shr_u (i32.mul (local.get $at) (i32.const 0x9e3779b1)) (i32.const 24)))
      (br_if $again (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (i32.const 512)))))
  (start $fill)
  (func (export "length") (param $at i32) (param $n i32) (result i32) (local $i i32)
    (block $done
      (loop $again
        (br_if $done (i32.eq (local.get $i) (local.get $n)))
        (br_if $done (i32.gt_u (i32.load8_u (i32.add (local.get $at) (local.get $i))) (i32.const 250)))
        (local.set $i (i32.add (local.get $i) (i32.const 1)))
        (br $again)))
    (local.get $i)))
