;; What a callee returns decides tests in its callers.
;; flags: -O1 --skip-pass inline
;; flags: -O1 --skip-pass inline --prove
;; flags: -Os --skip-pass inline
(module
  (import "env" "log" (func $log (param i32)))
  (import "env" "next" (func $next (result i32)))
  (memory (export "memory") 1)
  (func $byte (export "byte") (param $x i32) (result i32)
    (call $log (local.get $x))
    (i32.shr_u (local.get $x) (i32.const 24)))
  ;; in: masked
  ;; lacks: i32.and
  (func (export "masked") (param $x i32) (result i32)
    (i32.and (call $byte (local.get $x)) (i32.const 255)))
  ;; in: masked_more
  ;; has: i32.and
  (func (export "masked_more") (param $x i32) (result i32)
    (i32.and (call $byte (local.get $x)) (i32.const 127)))
  ;; One of -1, 0 and 5, through recursion and a tail call.
  (func $status (export "status") (param $x i32) (result i32)
    (call $log (local.get $x))
    (if (i32.and (local.get $x) (i32.const 8)) (then (return (i32.const -1))))
    (if (i32.and (local.get $x) (i32.const 1))
      (then (return_call $status (i32.shr_u (local.get $x) (i32.const 1)))))
    (select (i32.const 5) (i32.const 0) (local.get $x)))
  ;; in: above_all
  ;; lacks: i32.const 77
  (func (export "above_all") (param $x i32)
    (if (i32.gt_s (call $status (local.get $x)) (i32.const 5)) (then (call $log (i32.const 77)))))
  ;; in: above_most
  ;; has: i32.const 77
  (func (export "above_most") (param $x i32)
    (if (i32.gt_s (call $status (local.get $x)) (i32.const 4)) (then (call $log (i32.const 77)))))
  ;; A count of the calls has no bound.
  (func $depth (export "depth") (param $x i32) (result i32)
    (if (result i32) (local.get $x)
      (then (i32.add (call $depth (i32.shr_u (local.get $x) (i32.const 1))) (i32.const 4)))
      (else (i32.const 0))))
  ;; in: counted
  ;; has: i32.const 77
  ;; lacks: i32.const 78
  (func (export "counted") (param $x i32)
    (if (i32.gt_u (call $depth (local.get $x)) (i32.const 100)) (then (call $log (i32.const 77))))
    (if (i32.and (call $depth (local.get $x)) (i32.const 3)) (then (call $log (i32.const 78)))))
  (func $mostly_small (export "mostly_small") (param $x i32) (result i32)
    (if (local.get $x) (then (return (i32.const 1))))
    (return_call $next))
  ;; in: through_import
  ;; has: i32.const 77
  (func (export "through_import") (param $x i32)
    (if (i32.gt_u (call $mostly_small (local.get $x)) (i32.const 1))
      (then (call $log (i32.const 77))))))
