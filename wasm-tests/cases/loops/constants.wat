;; Loops and calls that depend on no input are run.
;; flags: -O2
;; flags: -Oz
(module
  (import "env" "log" (func $log (param i32)))
  (global $calls (export "calls") (mut i32) (i32.const 0))
  ;; in: collatz
  ;; lacks: loop
  ;; run: collatz => 111
  (func (export "collatz") (result i32) (local $x i32) (local $n i32)
    (local.set $x (i32.const 27))
    (loop $next
      (local.set $x (if (result i32) (i32.and (local.get $x) (i32.const 1))
        (then (i32.add (i32.mul (local.get $x) (i32.const 3)) (i32.const 1)))
        (else (i32.shr_u (local.get $x) (i32.const 1)))))
      (local.set $n (i32.add (local.get $n) (i32.const 1)))
      (br_if $next (i32.ne (local.get $x) (i32.const 1))))
    (local.get $n))
  ;; in: square_root
  ;; lacks: loop
  ;; run: square_root
  (func (export "square_root") (result f64) (local $x f64) (local $i i32)
    (local.set $x (f64.const 1))
    (loop $next
      (local.set $x (f64.div (f64.add (local.get $x) (f64.div (f64.const 2) (local.get $x))) (f64.const 2)))
      (br_if $next (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 500))))
    (local.get $x))
  (func $fibonacci (export "fibonacci") (param $n i32) (result i32)
    (if (result i32) (i32.lt_u (local.get $n) (i32.const 2))
      (then (local.get $n))
      (else (i32.add (call $fibonacci (i32.sub (local.get $n) (i32.const 1)))
                     (call $fibonacci (i32.sub (local.get $n) (i32.const 2)))))))
  ;; in: recursive_call
  ;; lacks: call
  ;; run: recursive_call => 610
  (func (export "recursive_call") (result i32) (call $fibonacci (i32.const 15)))
  ;; in: search_with_calls
  ;; lacks: call
  ;; run: search_with_calls => 12
  (func (export "search_with_calls") (result i32) (local $i i32)
    (loop $next
      (br_if $next (i32.lt_u (call $fibonacci (local.tee $i (i32.add (local.get $i) (i32.const 1))))
                             (i32.const 100))))
    (local.get $i))
  (func $divide (export "divide") (param i32 i32) (result i32 i32)
    (i32.div_u (local.get 0) (local.get 1)) (i32.rem_u (local.get 0) (local.get 1)))
  ;; in: two_results
  ;; lacks: call
  ;; run: two_results => 12
  (func (export "two_results") (result i32) (i32.sub (call $divide (i32.const 100) (i32.const 7))))
  ;; in: trapping_call
  ;; run: trapping_call => trap
  (func (export "trapping_call") (result i32) (i32.sub (call $divide (i32.const 100) (i32.const 0))))
  (func $counted (export "counted") (param i32) (result i32)
    (global.set $calls (i32.add (global.get $calls) (local.get 0)))
    (call $log (local.get 0))
    (i32.const 5))
  ;; in: call_with_effects
  ;; has: call
  ;; run: call_with_effects => 5
  (func (export "call_with_effects") (result i32) (call $counted (i32.const 3)))
  (func $power (export "power") (param $x i32) (param $n i32) (result i32) (local $product i32)
    (local.set $product (i32.const 1))
    (block $done
      (loop $next
        (br_if $done (i32.eqz (local.get $n)))
        (local.set $product (i32.mul (local.get $product) (local.get $x)))
        (local.set $n (i32.sub (local.get $n) (i32.const 1)))
        (br $next)))
    (local.get $product))
  ;; in: square
  ;; lacks: call
  ;; lacks: loop
  ;; run: square *
  (func (export "square") (param i32) (result i32) (call $power (local.get 0) (i32.const 2)))
  (func $limited (export "limited") (param $x i32) (result i32)
    (if (i32.gt_u (local.get $x) (i32.const 255))
      (then (call $log (local.get $x)) (return (i32.const 255))))
    (local.get $x))
  ;; in: within_range
  ;; lacks: call
  ;; run: within_range *
  (func (export "within_range") (param i32) (result i32)
    (call $limited (i32.shr_u (local.get 0) (i32.const 24))))
  ;; in: one_past_range
  ;; has: call
  ;; run: one_past_range *
  (func (export "one_past_range") (param i32) (result i32)
    (call $limited (i32.add (i32.shr_u (local.get 0) (i32.const 24)) (i32.const 1)))))
