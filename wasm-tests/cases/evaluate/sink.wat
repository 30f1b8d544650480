;; A pure value moves down to its use; one that may trap, or that a loop would repeat, stays.
;; flags: -Os
(module
  (import "env" "log" (func $log (param i32)))
  ;; in: into_branch
  ;; lacks: local.set
  (func (export "into_branch") (param $x i32) (param $c i32) (local $sum i32)
    (local.set $sum (i32.add (local.get $x) (i32.const 8)))
    (if (local.get $c) (then (call $log (local.get $sum))))
    (call $log (local.get $x)))
  ;; in: may_trap
  ;; has: i32.div_u local.set
  (func (export "may_trap") (param $x i32) (param $c i32) (local $quotient i32)
    (local.set $quotient (i32.div_u (i32.const 8) (local.get $x)))
    (if (local.get $c) (then (call $log (local.get $quotient))))
    (call $log (local.get $x)))
  ;; in: before_loop
  ;; has: i32.mul local.set
  (func (export "before_loop") (param $x i32) (param $n i32) (local $product i32)
    (local.set $product (i32.mul (local.get $x) (i32.const 9)))
    (loop $next
      (call $log (local.get $product))
      (br_if $next (local.tee $n (i32.shr_u (local.get $n) (i32.const 8)))))))
