;; What lifting and emitting alone does for locals and the stack.
;; flags: --roundtrip
(module
  (import "env" "get" (func $get (result i32)))
  (import "env" "put" (func $put (param i32)))
  (import "env" "pair" (func $pair (param i32 i32)))
  ;; in: waits_on_the_stack
  ;; lacks: local.set
  (func (export "waits_on_the_stack") (local $value i32)
    (local.set $value (call $get))
    (call $put (i32.const 1))
    (call $put (local.get $value)))
  ;; in: wrong_order_for_the_stack
  ;; count: 1 local.set
  (func (export "wrong_order_for_the_stack") (local $first i32) (local $second i32)
    (local.set $first (call $get))
    (local.set $second (call $get))
    (call $put (local.get $first))
    (call $put (local.get $second)))
  ;; in: tee
  ;; count: 1 local.tee
  ;; count: 1 local.get
  (func (export "tee") (local $value i32) (local $copy i32)
    (local.set $value (call $get))
    (local.set $copy (local.get $value))
    (call $pair (local.get $value) (local.get $copy)))
  ;; in: block_result
  ;; has: if (result i32)
  ;; lacks: local.set
  (func (export "block_result") (param $x i32) (local $value i32)
    (if (local.get $x) (then (local.set $value (call $get))) (else (local.set $value (i32.const 4))))
    (call $put (local.get $value)))
  ;; in: starts_as_zero
  ;; lacks: i32.const 0
  (func (export "starts_as_zero") (local $index i32)
    (local.set $index (i32.const 0))
    (loop $next
      (call $put (local.get $index))
      (br_if $next (i32.lt_u (local.tee $index (i32.add (local.get $index) (i32.const 1))) (i32.const 3)))))
  ;; The inner counter must be cleared on each round of the outer loop.
  ;; in: cleared_again
  ;; count: 1 i32.const 0
  (func (export "cleared_again") (local $outer i32) (local $inner i32)
    (loop $round
      (local.set $inner (i32.const 0))
      (loop $next
        (call $put (local.get $inner))
        (br_if $next (i32.lt_u (local.tee $inner (i32.add (local.get $inner) (i32.const 1))) (i32.const 3))))
      (br_if $round (i32.lt_u (local.tee $outer (i32.add (local.get $outer) (i32.const 1))) (i32.const 2)))))
  ;; in: swap
  ;; run: swap 1 2 0..4
  (func (export "swap") (param $a i32) (param $b i32) (param $count i32) (result i32) (local $held i32)
    (block $done
      (loop $next
        (br_if $done (i32.eqz (local.get $count)))
        (local.set $held (local.get $a))
        (local.set $a (local.get $b))
        (local.set $b (local.get $held))
        (local.set $count (i32.sub (local.get $count) (i32.const 1)))
        (br $next)))
    (i32.sub (local.get $a) (local.get $b)))
  ;; in: *
  ;; run: waits_on_the_stack
  ;; run: wrong_order_for_the_stack
  ;; run: tee
  ;; run: block_result 0..1
  ;; run: starts_as_zero
  ;; run: cleared_again
)
