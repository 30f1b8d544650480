;; Loop variables that keep step, or stay in order, decide the tests between them.
;; flags: -O1
;; flags: -O1 --prove
(module
  (import "env" "log" (func $log (param i32)))
  (import "env" "odd" (func $odd (param i32) (result i32)))
  ;; One is twice the other.
  ;; in: twice
  ;; lacks: i32.const 77
  ;; run: twice 0..12
  (func (export "twice") (param $n i32) (local $i i32) (local $j i32)
    (loop $next
      (if (i32.ne (local.get $j) (i32.shl (local.get $i) (i32.const 1))) (then (call $log (i32.const 77))))
      (call $log (i32.xor (local.get $i) (local.get $j)))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (local.set $j (i32.add (local.get $j) (i32.const 2)))
      (br_if $next (i32.lt_u (local.get $i) (local.get $n)))))
  ;; It starts out so.
  ;; in: nearly_twice
  ;; has: i32.const 77
  ;; run: nearly_twice 0..12
  (func (export "nearly_twice") (param $n i32) (local $i i32) (local $j i32)
    (loop $next
      (if (i32.ne (local.get $j) (i32.shl (local.get $i) (i32.const 1))) (then (call $log (i32.const 77))))
      (call $log (i32.xor (local.get $i) (local.get $j)))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (local.set $j (i32.add (local.get $j) (i32.const 3)))
      (br_if $next (i32.lt_u (local.get $i) (local.get $n)))))
  ;; What one gains, the other loses.
  ;; in: sum
  ;; lacks: i32.const 77
  ;; run: sum 0..12
  (func (export "sum") (param $n i32) (local $i i32) (local $j i32)
    (local.set $j (local.get $n))
    (loop $next
      (if (i32.ne (i32.add (local.get $i) (local.get $j)) (local.get $n)) (then (call $log (i32.const 77))))
      (call $log (i32.xor (local.get $i) (local.get $j)))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (local.set $j (i32.add (local.get $j) (i32.const -1)))
      (br_if $next (i32.lt_u (local.get $i) (local.get $n)))))
  ;; Both take extra steps at once.
  ;; in: together
  ;; lacks: i32.const 77
  ;; run: together 0..12
  (func (export "together") (param $n i32) (local $i i32) (local $j i32)
    (loop $next
      (if (i32.ne (local.get $j) (i32.shl (local.get $i) (i32.const 1))) (then (call $log (i32.const 77))))
      (call $log (i32.xor (local.get $i) (local.get $j)))
      (if (call $odd (local.get $i)) (then (local.set $i (i32.add (local.get $i) (i32.const 3))) (local.set $j (i32.add (local.get $j) (i32.const 6)))))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (local.set $j (i32.add (local.get $j) (i32.const 2)))
      (br_if $next (i32.lt_u (local.get $i) (local.get $n)))))
  ;; Only one does.
  ;; in: apart
  ;; has: i32.const 77
  ;; run: apart 0..12
  (func (export "apart") (param $n i32) (local $i i32) (local $j i32)
    (loop $next
      (if (i32.ne (local.get $j) (i32.shl (local.get $i) (i32.const 1))) (then (call $log (i32.const 77))))
      (call $log (i32.xor (local.get $i) (local.get $j)))
      (if (call $odd (local.get $i)) (then (local.set $j (i32.add (local.get $j) (i32.const 6)))))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (local.set $j (i32.add (local.get $j) (i32.const 2)))
      (br_if $next (i32.lt_u (local.get $i) (local.get $n)))))
  ;; One steps on some trips, the other on all.
  ;; in: behind
  ;; lacks: i32.const 77
  ;; run: behind 0..12
  (func (export "behind") (param $n i32) (local $i i32) (local $j i32)
    (loop $next
      (if (i32.gt_u (local.get $j) (local.get $i)) (then (call $log (i32.const 77))))
      (call $log (i32.xor (local.get $i) (local.get $j)))
      (if (call $odd (local.get $i)) (then (local.set $j (i32.add (local.get $j) (i32.const 1)))))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (br_if $next (i32.lt_u (local.get $i) (local.get $n)))))
  ;; Its steps are longer.
  ;; in: overtakes
  ;; has: i32.const 77
  ;; run: overtakes 0..12
  (func (export "overtakes") (param $n i32) (local $i i32) (local $j i32)
    (loop $next
      (if (i32.gt_u (local.get $j) (local.get $i)) (then (call $log (i32.const 77))))
      (call $log (i32.xor (local.get $i) (local.get $j)))
      (if (call $odd (local.get $i)) (then (local.set $j (i32.add (local.get $j) (i32.const 2)))))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (br_if $next (i32.lt_u (local.get $i) (local.get $n)))))
  ;; Nothing keeps the first from wrapping.
  ;; in: may_wrap
  ;; has: i32.const 77
  (func (export "may_wrap") (param $n i32) (local $i i32) (local $j i32)
    (loop $next
      (if (i32.gt_u (local.get $j) (local.get $i)) (then (call $log (i32.const 77))))
      (call $log (i32.xor (local.get $i) (local.get $j)))
      (if (call $odd (local.get $i)) (then (local.set $j (i32.add (local.get $j) (i32.const 1)))))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (br_if $next (i32.ne (local.get $j) (local.get $n)))))
  ;; An index that stops at its limit never passes it.
  ;; in: in_bounds
  ;; lacks: i32.const 77
  ;; run: in_bounds 0..12
  (func (export "in_bounds") (param $n i32) (local $i i32) (local $j i32)
    (br_if 0 (i32.eqz (local.get $n)))
    (loop $next
      (if (i32.ge_u (local.get $i) (local.get $n)) (then (call $log (i32.const 77))))
      (call $log (i32.xor (local.get $i) (local.get $j)))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (br_if $next (i32.ne (local.get $i) (local.get $n)))))
  ;; Unless it starts there.
  ;; in: unguarded
  ;; has: i32.const 77
  ;; run: unguarded 0..12
  (func (export "unguarded") (param $n i32) (local $i i32) (local $j i32)
    (loop $next
      (if (i32.ge_u (local.get $i) (local.get $n)) (then (call $log (i32.const 77))))
      (call $log (i32.xor (local.get $i) (local.get $j)))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (br_if $next (i32.lt_u (local.get $i) (local.get $n)))))
  ;; The count of trips bounds a counter that no test names.
  ;; in: shared_bound
  ;; lacks: i32.const 77
  ;; run: shared_bound 0
  (func (export "shared_bound") (param $n i32) (local $i i32) (local $j i32)
    (loop $next
      (if (i32.gt_u (local.get $j) (i32.const 108)) (then (call $log (i32.const 77))))
      (call $log (i32.xor (local.get $i) (local.get $j)))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (local.set $j (i32.add (local.get $j) (i32.const 12)))
      (br_if $next (i32.lt_u (local.get $i) (i32.const 10)))))
  ;; It gets as far as that.
  ;; in: reached_bound
  ;; has: i32.const 77
  ;; run: reached_bound 0
  (func (export "reached_bound") (param $n i32) (local $i i32) (local $j i32)
    (loop $next
      (if (i32.gt_u (local.get $j) (i32.const 107)) (then (call $log (i32.const 77))))
      (call $log (i32.xor (local.get $i) (local.get $j)))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (local.set $j (i32.add (local.get $j) (i32.const 12)))
      (br_if $next (i32.lt_u (local.get $i) (i32.const 10))))))
