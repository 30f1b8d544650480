;; The critical rules shorten the cycle that a loop waits for, and leave all else as it is.
;; flags: -O3 --skip-pass unroll
;; flags: -O3 --prove --skip-pass unroll
;; in: multiply_words
;; lacks: i32.lt_u
;; lacks: i32.gt_u
;; run: multiply_words 4 *
;; in: add_words
;; has: i32.const -1 i32.eq
;; run: add_words 4 *
;; in: add_words_to_any_carry
;; lacks: i32.eq
;; run: add_words_to_any_carry 4 *
;; in: hash
;; lacks: i32.mul
;; run: hash 16 *
;; in: scale
;; has: i32.const 33 i32.mul
;; run: scale 16
;; in: *
;; counter: steps_unproved == 0
(module
  (memory (export "memory") 1)
  (data (i32.const 0) "\01\02\03\04\ff\ff\ff\ff\ff\ff\ff\ff\fe\ff\ff\ff\ff\ff\ff\ff")
  (func (export "multiply_words") (param $n i32) (param $factor i32) (result i32)
    (local $carry i32) (local $low i32) (local $product i64)
    (loop $next
      (local.set $product
        (i64.mul (i64.load32_u (i32.shl (local.get $n) (i32.const 2))) (i64.extend_i32_u (local.get $factor))))
      (i32.store offset=64 (i32.shl (local.get $n) (i32.const 2))
        (local.tee $low (i32.add (i32.wrap_i64 (local.get $product)) (local.get $carry))))
      (local.set $carry (i32.add (i32.wrap_i64 (i64.shr_u (local.get $product) (i64.const 32)))
                                 (i32.lt_u (local.get $low) (local.get $carry))))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $carry))
  (func (export "add_words") (param $n i32) (param $addend i32) (result i32)
    (local $carry i32) (local $part i32) (local $sum i32)
    (loop $next
      (local.set $part (i32.add (i32.load (local.get $n)) (local.get $addend)))
      (i32.store offset=64 (local.get $n) (local.tee $sum (i32.add (local.get $part) (local.get $carry))))
      (local.set $carry (i32.or (i32.lt_u (local.get $part) (local.get $addend))
                                (i32.lt_u (local.get $sum) (local.get $part))))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $carry))
  (func (export "add_words_to_any_carry") (param $n i32) (param $carry i32) (result i32) (local $part i32)
    (loop $next
      (local.set $part (i32.load (local.get $n)))
      (local.set $carry (i32.lt_u (i32.add (local.get $part) (local.get $carry)) (local.get $part)))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $carry))
  (func (export "hash") (param $n i32) (param $hash i32) (result i32)
    (loop $next
      (local.set $hash (i32.xor (i32.mul (local.get $hash) (i32.const 33)) (i32.load8_u (local.get $n))))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $hash))
  (func (export "scale") (param $n i32)
    (loop $next
      (i32.store8 (local.get $n) (i32.mul (i32.load8_u (local.get $n)) (i32.const 33)))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))))
