;; Bounded loops without effects, for which a formula is found.
;; flags: -O2
;; flags: -Oz
(module
  (import "env" "log" (func $log (param i32)))
  (memory (export "memory") 1)
  ;; in: ones_by_clearing
  ;; has: i32.popcnt
  ;; lacks: loop
  ;; lacks: if
  (func (export "ones_by_clearing") (param $x i32) (result i32) (local $n i32)
    (if (local.get $x) (then
      (loop $next
        (local.set $n (i32.add (local.get $n) (i32.const 1)))
        (br_if $next (local.tee $x (i32.and (local.get $x) (i32.sub (local.get $x) (i32.const 1))))))))
    (local.get $n))
  ;; in: bit_length
  ;; has: i64.clz
  ;; lacks: loop
  (func (export "bit_length") (param $x i64) (result i64) (local $n i64)
    (block $done
      (loop $next
        (br_if $done (i64.eqz (local.get $x)))
        (local.set $x (i64.shr_u (local.get $x) (i64.const 1)))
        (local.set $n (i64.add (local.get $n) (i64.const 1)))
        (br $next)))
    (local.get $n))
  ;; Two returns are one way out.
  ;; in: lowest_one
  ;; has: i32.ctz
  ;; lacks: loop
  (func (export "lowest_one") (param $x i32) (result i32) (local $i i32)
    (loop $next
      (if (i32.and (i32.shr_u (local.get $x) (local.get $i)) (i32.const 1))
        (then (return (local.get $i))))
      (br_if $next (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 32))))
    (i32.const 32))
  ;; gcd(x, 3x) takes two trips, but only because of the test before it.
  ;; in: hidden_bound
  ;; lacks: loop
  ;; lacks: i32.rem_u
  (func (export "hidden_bound") (param $a i32) (result i32) (local $b i32)
    (if (i32.ge_u (i32.sub (local.get $a) (i32.const 1)) (i32.const 1000000))
      (then (return (i32.const 7))))
    (local.set $b (i32.mul (local.get $a) (i32.const 3)))
    (loop $next
      (br_if $next (local.tee $b (i32.rem_u (local.get $a) (local.tee $a (local.get $b))))))
    (local.get $a))
  ;; in: between_effects
  ;; count: 1 loop
  ;; has: i32.popcnt
  ;; run: between_effects * 0..3
  (func (export "between_effects") (param $seed i32) (param $rounds i32)
    (local $x i32) (local $n i32)
    (loop $outer
      (local.set $x (i32.xor (i32.load (i32.const 8)) (local.get $seed)))
      (local.set $n (i32.const 0))
      (loop $inner
        (local.set $n (i32.add (local.get $n) (i32.and (local.get $x) (i32.const 1))))
        (br_if $inner (local.tee $x (i32.shr_u (local.get $x) (i32.const 1)))))
      (i32.store (i32.const 8) (local.get $n))
      (call $log (local.get $n))
      (br_if $outer (i32.gt_s (local.tee $rounds (i32.sub (local.get $rounds) (i32.const 1))) (i32.const 0)))))
  ;; The compiler has given zero a store of its own, which the formula makes needless.
  ;; in: guarded_store
  ;; count: 1 i32.store
  ;; lacks: loop
  (func (export "guarded_store") (param $x i32) (local $n i32)
    (if (local.get $x)
      (then
        (loop $next
          (local.set $n (i32.add (local.get $n) (i32.and (local.get $x) (i32.const 1))))
          (br_if $next (local.tee $x (i32.shr_u (local.get $x) (i32.const 1)))))
        (i32.store (i32.const 8) (local.get $n))
        (if (i32.gt_u (local.get $n) (i32.const 5)) (then (call $log (local.get $n)))))
      (else (i32.store (i32.const 8) (i32.const 0)))))
  ;; Here zero really is special.
  ;; in: guard_that_matters
  ;; lacks: loop
  (func (export "guard_that_matters") (param $x i32) (local $n i32)
    (if (local.get $x)
      (then
        (loop $next
          (local.set $n (i32.add (local.get $n) (i32.and (local.get $x) (i32.const 1))))
          (br_if $next (local.tee $x (i32.shr_u (local.get $x) (i32.const 1)))))
        (i32.store (i32.const 8) (local.get $n))
        (if (i32.lt_u (local.get $n) (i32.const 5)) (then (call $log (local.get $n)))))
      (else (i32.store (i32.const 8) (i32.const 0)))))
  ;; Only the first trip has an effect, so the subtree after it is a formula.
  ;; in: effect_on_first_trip
  ;; lacks: loop
  ;; has: i32.popcnt
  (func (export "effect_on_first_trip") (param $x i32) (result i32) (local $n i32) (local $i i32)
    (loop $next
      (if (i32.eqz (local.get $i)) (then (call $log (local.get $x))))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (local.set $n (i32.add (local.get $n) (i32.and (local.get $x) (i32.const 1))))
      (br_if $next (local.tee $x (i32.shr_u (local.get $x) (i32.const 1)))))
    (local.get $n))
  ;; Only a byte of the result is used, but the next round counts on the rest being zero.
  ;; in: result_comes_round
  ;; run: result_comes_round * 1..3
  (func (export "result_comes_round") (param $seed i32) (param $rounds i32) (result i32)
    (local $x i32) (local $n i32) (local $byte i32)
    (loop $outer
      (local.set $n (i32.const 0))
      (local.set $x (i32.and (local.get $byte) (i32.const 255)))
      (loop $inner
        (local.set $n (i32.add (local.get $n) (i32.and (local.get $x) (i32.const 1))))
        (local.set $byte (i32.and (i32.add (local.get $n) (local.get $seed)) (i32.const 255)))
        (br_if $inner (local.tee $x (i32.shr_u (local.get $x) (i32.const 1)))))
      (br_if $outer (local.tee $rounds (i32.sub (local.get $rounds) (i32.const 1)))))
    (i32.and (local.get $byte) (i32.const 255)))
  ;; It is popcnt on every input but one, which no sample is likely to hit.
  ;; in: nearly_ones
  ;; run: nearly_ones 305419896 => 14
  ;; run: nearly_ones *
  (func (export "nearly_ones") (param $x i32) (result i32) (local $n i32)
    (local.set $n (i32.eq (local.get $x) (i32.const 305419896)))
    (loop $next
      (local.set $n (i32.add (local.get $n) (i32.and (local.get $x) (i32.const 1))))
      (br_if $next (local.tee $x (i32.shr_u (local.get $x) (i32.const 1)))))
    (local.get $n))
  ;; in: *
  ;; run: ones_by_clearing *
  ;; run: bit_length *
  ;; run: lowest_one *
  ;; run: hidden_bound *
  ;; run: guarded_store *
  ;; run: guard_that_matters *
  ;; run: effect_on_first_trip *
  ;; counter: loop_guards_dropped >= 1
  ;; counter: loop_subtrees_synthesized >= 1
)
