;; Rewrites that would be right one at a time, or without traps, or at another place.
;; flags: -Oz
;; flags: -O3
;; flags: -Oz --skip-pass evaluate,rewrite,rewrite-known,rewrite-demanded,sweep,selects,threading,tables,drive
;; flags: -O2 --skip-pass evaluate,rewrite,rewrite-known,rewrite-demanded,sweep,selects,threading,tables,drive
(module
  (import "host" "note" (func $note (param i32)))
  (memory (export "memory") 1)
  (global $seen (export "seen") (mut i32) (i32.const 0))

  ;; Nothing demands the bits that the inner mask clears, and the outer one changes no known bit.
  (func (export "mask_then_known") (param $x i32) (result i32)
    (local $t i32)
    (local.set $t (i32.xor (i32.and (local.get $x) (i32.const 0xffff)) (i32.const 0x1230)))
    (i32.store8 (i32.const 4) (local.get $t))
    (i32.and (local.get $t) (i32.const 0xffff)))

  ;; The mask at the top relies on bits that nothing demanded of the one at the bottom.
  (func (export "known_round_a_loop") (param $x i32) (param $n i32)
    (local $t i32)
    (local.set $n (i32.and (local.get $n) (i32.const 3)))
    (loop $again
      (call $note (i32.and (local.get $t) (i32.const 0xffff)))
      (local.set $t (i32.and (i32.add (local.get $t) (local.get $x)) (i32.const 0xffff)))
      (br_if $again (i32.ge_s (local.tee $n (i32.sub (local.get $n) (i32.const 1))) (i32.const 0)))))

  ;; Only the low byte of $t is demanded, but the shift needs no mask only while the rest is zero.
  (func (export "own_input") (param $n i32)
    (local $t i32)
    (local.set $t (i32.const 255))
    (local.set $n (i32.and (local.get $n) (i32.const 7)))
    (loop $again
      (local.set $t (i32.and (i32.sub (i32.shr_u (i32.and (local.get $t) (i32.const 254)) (i32.const 1))
                                      (i32.const 60))
                             (i32.const 255)))
      (i32.store8 (local.get $n) (local.get $t))
      (br_if $again (i32.ge_s (local.tee $n (i32.sub (local.get $n) (i32.const 1))) (i32.const 0)))))

  (func (export "no_inputs") (result i32)
    (i32.rem_s (i32.const 0) (i32.div_u (i32.const 0) (i32.const 0))))

  (func (export "trap_before_effect") (param $x i32) (param $y i32) (result i32)
    (i64.div_u (i64.extend_i32_u (local.get $x)) (i64.extend_i32_u (local.get $y)))
    (global.set $seen (i32.add (global.get $seen) (i32.const 1)))
    (i32.wrap_i64))

  (func (export "unused_quotient") (param $x i32) (param $y i32) (result i32)
    (i32.and (i32.shl (i32.div_s (local.get $x) (local.get $y)) (i32.const 8)) (i32.const 255)))

  ;; The condition holds in one arm only.
  (func (export "after_the_merge") (param $x i32) (result i32)
    (if (i32.lt_u (local.get $x) (i32.const 8)) (then (call $note (i32.and (local.get $x) (i32.const 7)))))
    (i32.and (local.get $x) (i32.const 7)))

  ;; One input in 2^32 tells this from 0.
  (func (export "rare") (param $x i32) (result i32)
    (i32.eq (i32.xor (i32.mul (local.get $x) (i32.const 77)) (i32.shr_u (local.get $x) (i32.const 9)))
            (i32.const 95064048))))
;; in: *
;; run: mask_then_known *
;; run: known_round_a_loop * 0..3
;; run: trap_before_effect * *
;; run: unused_quotient * *
;; run: after_the_merge *
;; run: rare 1234567 => 1
;; run: own_input 0..7
;; run: no_inputs => trap
