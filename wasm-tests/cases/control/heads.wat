;; Arms that begin alike share their beginning.
;; flags: -O1
(module
  (import "env" "left" (func $left))
  (import "env" "right" (func $right))
  (memory (export "memory") 1)
  ;; in: same_beginning
  ;; count: 1 i32.store offset=500
  (func (export "same_beginning") (param $x i32) (param $y i32)
    (if (local.get $x)
      (then (i32.store offset=500 (local.get $y) (i32.const 70000)) (call $left))
      (else (i32.store offset=500 (local.get $y) (i32.const 70000)) (call $right))))
  ;; The load may trap, so the store cannot go before it.
  ;; in: behind_a_trap
  ;; count: 2 i32.store offset=500
  (func (export "behind_a_trap") (param $x i32) (param $y i32)
    (if (local.get $x)
      (then (drop (i32.load (local.get $x)))
            (i32.store offset=500 (local.get $y) (i32.const 70000)) (call $left))
      (else (i32.store offset=500 (local.get $y) (i32.const 70000)) (call $right)))))
