;; What all callers pass decides tests in the callee, unless someone else may call it.
;; flags: -O1 -g --skip-pass inline,prune
;; flags: -O1 -g --skip-pass inline,prune --prove
(module
  (import "env" "log" (func $log (param i32)))
  (table (export "table") 1 funcref)
  (elem (i32.const 0) $in_table)
  ;; in: $aligned
  ;; lacks: i32.const 77
  ;; has: i32.const 78
  (func $aligned (param $alignment i32)
    (if (i32.gt_u (local.get $alignment) (i32.const 8)) (then (call $log (i32.const 77))))
    (if (i32.gt_u (local.get $alignment) (i32.const 7)) (then (call $log (i32.const 78)))))
  (func $passes_on (param $alignment i32)
    (call $log (local.get $alignment))
    (call $aligned (i32.shl (local.get $alignment) (i32.const 1))))
  ;; in: $in_table
  ;; has: i32.const 77
  (func $in_table (param $x i32)
    (if (i32.gt_u (local.get $x) (i32.const 8)) (then (call $log (i32.const 77)))))
  ;; in: $climbs
  ;; has: i32.const 77
  (func $climbs (param $x i32)
    (if (i32.gt_u (local.get $x) (i32.const 40))
      (then (call $log (i32.const 77)))
      (else (call $climbs (i32.add (local.get $x) (i32.const 1))))))
  (func (export "f") (param $x i32)
    (call $aligned (i32.const 1))
    (call $passes_on (select (i32.const 2) (i32.const 4) (local.get $x)))
    (call $in_table (i32.and (local.get $x) (i32.const 7)))
    (call $climbs (i32.and (local.get $x) (i32.const 7)))))
