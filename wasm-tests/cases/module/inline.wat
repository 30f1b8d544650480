;; A function with one caller moves into it, and a wrapper into all of its.
;; flags: -O1
;; flags: -O1 --prove
;; counter: calls_inlined >= 4
(module
  (import "env" "note" (func $note (param i32)))
  ;; The local must start as zero on every round, and the return must leave only the callee.
  (func $once (param $x i32) (result i32) (local $sum i32)
    (local.set $sum (i32.add (local.get $sum) (local.get $x)))
    (block (if (i32.eq (local.get $x) (i32.const 2)) (then (return (i32.const 77)))))
    (call $note (local.get $sum))
    (local.get $sum))
  ;; in: looping
  ;; lacks: call $once
  ;; run: looping 1..4
  (func (export "looping") (param $count i32)
    (loop $next
      (call $note (call $once (local.get $count)))
      (br_if $next (local.tee $count (i32.sub (local.get $count) (i32.const 1))))))
  (func $wrapper (param i32) (call $note (local.get 0)))
  ;; in: wrapped
  ;; count: 2 call $note
  ;; run: wrapped
  (func (export "wrapped") (call $wrapper (i32.const 1)) (call $wrapper (i32.const 2)))
  ;; A tail call would leave the caller as well.
  (func $leaves (param i32) (call $note (i32.const 9)) (return_call $note (local.get 0)))
  ;; in: stays
  ;; has: call $leaves
  ;; run: stays
  (func (export "stays") (call $leaves (i32.const 1)) (call $note (i32.const 2)))
  (func $back (call $endless) (call $note (i32.const 1)))
  ;; in: $back
  ;; has: call $back
  (func $endless (export "endless") (call $back)))
