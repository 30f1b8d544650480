;; At -O3, invariant work leaves a loop and counters in lockstep become one.
;; Unrolling would take these loops first.
;; flags: -O3 --skip-pass rotate,unroll,keep-kernels
;; run: invariant * 1..5
;; run: may_trap * 0..3
;; run: copy 0..9 0..9 1..5
;; run: copy 65530 3 9
;; run: copy -2 3 9
;; run: other_step 0..9 1..5
(module
  (memory (export "memory") 1)
  (data (i32.const 0) "abcdefghijklmnopqrstuvwxyz")
  ;; in: invariant
  ;; counter: values_hoisted >= 1
  ;; has: i32.mul local.set
  (func (export "invariant") (param $x i32) (param $n i32)
    (loop $next
      (i32.store (local.get $n) (i32.mul (i32.xor (local.get $x) (i32.const 5)) (local.get $x)))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1))))))
  ;; in: may_trap
  ;; has: i32.div_u i32.store
  (func (export "may_trap") (param $x i32) (param $n i32)
    (loop $next
      (if (local.get $n)
        (then
          (i32.store (local.get $n) (i32.div_u (i32.const 100) (local.get $x)))
          (local.set $n (i32.sub (local.get $n) (i32.const 1)))
          (br $next)))))
  ;; in: copy
  ;; count: 1 i32.const 1
  (func (export "copy") (param $to i32) (param $from i32) (param $n i32) (local $i i32)
    (loop $next
      (i32.store8 (local.get $to) (i32.load8_u (local.get $from)))
      (local.set $to (i32.add (local.get $to) (i32.const 1)))
      (local.set $from (i32.add (local.get $from) (i32.const 1)))
      (br_if $next (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const 1))) (local.get $n)))))
  ;; The pointer could be its end less the count, but that takes an engine longer than stepping it.
  ;; in: opposite_step
  ;; count: 1 i32.sub
  ;; run: opposite_step 0 1..4
  (func (export "opposite_step") (param $from i32) (param $n i32) (result i32) (local $sum i32)
    (loop $next
      (local.set $sum (i32.xor (i32.xor (local.get $sum) (local.get $n)) (i32.load8_u (local.get $from))))
      (local.set $from (i32.add (local.get $from) (i32.const 1)))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $sum))
  ;; The pointer would come round to its limit four times as soon as the counter.
  ;; in: other_step
  ;; count: 2 i32.add
  (func (export "other_step") (param $to i32) (param $n i32) (local $i i32)
    (loop $next
      (i32.store (local.get $to) (i32.const 7))
      (local.set $to (i32.add (local.get $to) (i32.const 4)))
      (br_if $next (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const 1))) (local.get $n))))))
