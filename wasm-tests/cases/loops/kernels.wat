;; A small function with a tight loop keeps its bytes, needless copy and all, unless it gains more than a new spelling.
;; flags: -O1
;; flags: -O2
;; flags: -Os
;; in: same_work
;; has: local.set $copy
;; in: less_work
;; lacks: i32.mul
;; in: calls
;; count: 0 local.set
;; in: $wrap
;; has: local.set $copy
;; run: wraps 1..40
;; run: same_work 1..40
;; run: less_work 1..40
;; run: calls 1..4
(module
  (import "env" "log" (func $log (param i32)))
  (memory 1)
  (data (i32.const 0) "some bytes for the loops to add up, more than forty")
  (func (export "same_work") (param $n i32) (result i32) (local $sum i32) (local $copy i32)
    (loop $again
      (local.set $copy (local.get $n))
      (local.set $sum (i32.add (local.get $sum) (i32.load8_u (local.get $copy))))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $sum))
  (func (export "less_work") (param $n i32) (result i32) (local $sum i32)
    (loop $again
      (local.set $sum (i32.mul (i32.mul (local.get $sum) (i32.const -1)) (i32.const -1)))
      (local.set $sum (i32.add (local.get $sum) (i32.load8_u (local.get $n))))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $sum))
  (func (export "calls") (param $n i32) (local $copy i32)
    (loop $again
      (local.set $copy (local.get $n))
      (call $log (local.get $copy))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1))))))
  (func $wrap (param $x i32) (result i32) (local $copy i32)
    (local.set $copy (local.get $x))
    (if (i32.ge_u (local.get $copy) (i32.const 7)) (then (return (i32.const 0))))
    (i32.add (local.get $copy) (i32.const 1)))
  (func (export "wraps") (param $n i32) (result i32) (local $x i32)
    (loop $again
      (local.set $x (call $wrap (i32.add (local.get $x) (i32.load8_s (local.get $n)))))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $x)))
