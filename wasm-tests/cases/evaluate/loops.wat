;; What holds of a loop's counter by induction.
;; flags: -O1
(module
  (import "env" "log" (func $log (param i32)))
  ;; in: bounds_check
  ;; lacks: unreachable
  (func (export "bounds_check") (local $i i32)
    (loop $next
      (if (i32.ge_u (local.get $i) (i32.const 10)) (then (unreachable)))
      (call $log (local.get $i))
      (br_if $next (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 10)))))
  ;; The counter steps over the value that would stop it.
  ;; in: misses_its_limit
  ;; has: unreachable
  (func (export "misses_its_limit") (local $i i32)
    (loop $next
      (if (i32.ge_u (local.get $i) (i32.const 11)) (then (unreachable)))
      (call $log (local.get $i))
      (br_if $next (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const 3))) (i32.const 10)))))
  ;; in: stays_aligned
  ;; lacks: i32.and
  (func (export "stays_aligned") (local $i i32)
    (loop $next
      (call $log (i32.and (local.get $i) (i32.const -4)))
      (br_if $next (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 4))) (i32.const 40)))))
  ;; in: loses_alignment
  ;; has: i32.and
  (func (export "loses_alignment") (local $i i32)
    (loop $next
      (call $log (i32.and (local.get $i) (i32.const -4)))
      (br_if $next (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 6))) (i32.const 40))))))
