;; Operations that change nothing go; those one step past the bound stay.
;; flags: -O1
;; flags: -Oz --skip-pass synthesize
;; in: remainder
;; lacks: i32.rem_u
;; in: remainder_reached
;; has: i32.rem_u
;; in: count
;; lacks: i32.rotl
;; in: count_seen
;; has: i32.rotl
;; in: shifts
;; count: 1 i32.shr_s
;; in: shifts_too_far
;; has: i32.shl
;; in: word
;; lacks: i64.extend_i32_s
;; in: word_too_wide
;; has: i64.extend_i32_s
;; in: word_unseen
;; lacks: i64.extend_i32_s
;; run: remainder * *
;; run: remainder_reached * *
;; run: count * *
;; run: count_seen * *
;; run: shifts *
;; run: shifts_too_far *
;; run: word *
;; run: word_too_wide *
;; run: word_unseen * *
(module
  (func (export "remainder") (param i32 i32) (result i32)
    (i32.rem_u (i32.and (local.get 0) (i32.const 7)) (i32.or (local.get 1) (i32.const 8))))
  (func (export "remainder_reached") (param i32 i32) (result i32)
    (i32.rem_u (i32.and (local.get 0) (i32.const 7)) (i32.or (local.get 1) (i32.const 7))))
  (func (export "count") (param i32 i32) (result i32)
    (i32.rotl (local.get 0) (i32.shl (local.get 1) (i32.const 5))))
  (func (export "count_seen") (param i32 i32) (result i32)
    (i32.rotl (local.get 0) (i32.shl (local.get 1) (i32.const 4))))
  (func (export "shifts") (param i32) (result i32)
    (i32.shr_s (i32.shl (i32.shr_s (local.get 0) (i32.const 5)) (i32.const 3)) (i32.const 3)))
  (func (export "shifts_too_far") (param i32) (result i32)
    (i32.shr_s (i32.shl (i32.shr_s (local.get 0) (i32.const 5)) (i32.const 6)) (i32.const 6)))
  (func (export "word") (param i64) (result i64)
    (i64.extend_i32_s (i32.wrap_i64 (i64.shr_s (local.get 0) (i64.const 32)))))
  (func (export "word_too_wide") (param i64) (result i64)
    (i64.extend_i32_s (i32.wrap_i64 (i64.shr_s (local.get 0) (i64.const 31)))))
  (func (export "word_unseen") (param i64 i64) (result i64)
    (i64.shl (i64.mul (i64.extend_i32_s (i32.wrap_i64 (local.get 0))) (local.get 1)) (i64.const 32))))
