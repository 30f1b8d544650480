;; Loops that may not end, or that trap on some trip, stay loops.
;; flags: -O2
;; flags: -O3
;; flags: -Oz
(module
  (memory (export "memory") 1)
  ;; It never ends on 0, and is ctz on all else.
  ;; in: endless_on_zero
  ;; has: loop
  ;; run: endless_on_zero 1..40
  (func (export "endless_on_zero") (param $x i32) (result i32) (local $n i32)
    (block $done
      (loop $next
        (br_if $done (i32.and (local.get $x) (i32.const 1)))
        (local.set $x (i32.shr_u (local.get $x) (i32.const 1)))
        (local.set $n (i32.add (local.get $n) (i32.const 1)))
        (br $next)))
    (local.get $n))
  ;; No sample finds the one input on which it spins, and its result is unused.
  ;; in: endless_on_one_input
  ;; has: loop
  ;; run: endless_on_one_input *
  (func (export "endless_on_one_input") (param $x i32)
    (loop $next
      (br_if $next (i32.eq (i32.xor (local.get $x) (i32.shr_u (local.get $x) (i32.const 7)))
                           (i32.const 0x5bd1e995)))))
  ;; in: endless_without_input
  ;; has: loop
  (func (export "endless_without_input") (result i32) (local $i i32)
    (loop $next
      (br_if $next (i32.ne (i32.rem_u (i32.mul (local.tee $i (i32.add (local.get $i) (i32.const 1)))
                                               (local.get $i)) (i32.const 4))
                           (i32.const 2))))
    (local.get $i))
  ;; It counts ones, except that it traps if they come to 29.
  ;; in: traps_on_few_inputs
  ;; has: i32.div_u
  ;; run: traps_on_few_inputs 536870911 => trap
  ;; run: traps_on_few_inputs *
  (func (export "traps_on_few_inputs") (param $x i32) (result i32) (local $n i32)
    (loop $next
      (local.set $n (i32.add (local.get $n) (i32.and (local.get $x) (i32.const 1))))
      (drop (i32.div_u (i32.const 1) (i32.sub (local.get $n) (i32.const 29))))
      (br_if $next (local.tee $x (i32.shr_u (local.get $x) (i32.const 1)))))
    (local.get $n))
  ;; The store through $p may set the counter in memory back.
  ;; in: aliased_counter
  ;; has: loop
  ;; run: aliased_counter 4 => 3
  ;; run: aliased_counter 1 => 3
  (func (export "aliased_counter") (param $p i32) (result i32)
    (i32.store (i32.const 0) (i32.const 0))
    (loop $next
      (i32.store (i32.const 0) (i32.add (i32.load (i32.const 0)) (i32.const 1)))
      (i32.store8 (local.get $p) (i32.const 0))
      (br_if $next (i32.lt_u (i32.load (i32.const 0)) (i32.const 3))))
    (i32.load (i32.const 0))))
