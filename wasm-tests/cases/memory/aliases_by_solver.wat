;; The solver tells a store apart from a load by the conditions on the way there.
;; flags: -O2
;; flags: -Oz --prove
;; counter: steps_unproved == 0
;; in: distinct
;; lacks: i32.load
;; run: distinct 0..3 0..3
;; in: may_be_equal
;; has: i32.load
;; run: may_be_equal 0..3 0..3
(module
  (memory (export "memory") 1)
  (func (export "distinct") (param $i i32) (param $j i32) (result i32)
    (local.set $i (i32.and (local.get $i) (i32.const 63)))
    (local.set $j (i32.and (local.get $j) (i32.const 63)))
    (if (i32.eq (local.get $i) (local.get $j)) (then (return (i32.const 0))))
    (i32.store (i32.shl (local.get $i) (i32.const 2)) (i32.const 5))
    (i32.store (i32.shl (local.get $j) (i32.const 2)) (i32.const 6))
    (i32.load (i32.shl (local.get $i) (i32.const 2))))
  (func (export "may_be_equal") (param $i i32) (param $j i32) (result i32)
    (if (i32.eq (local.get $i) (local.get $j)) (then (return (i32.const 0))))
    (i32.store (i32.shl (local.get $i) (i32.const 2)) (i32.const 5))
    (i32.store (i32.shl (local.get $j) (i32.const 2)) (i32.const 6))
    (i32.load (i32.shl (local.get $i) (i32.const 2)))))
