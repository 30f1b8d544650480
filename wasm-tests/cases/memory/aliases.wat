;; Ranges and known bits tell a store apart from a load, and neighbours share an address.
;; flags: -O1
;; flags: -Oz --prove
;; counter: steps_unproved == 0
;; in: other_array
;; lacks: i32.load
;; run: other_array 0..17 0..17
;; in: arrays_touch
;; has: i32.load
;; run: arrays_touch 0..17 0..17
;; in: other_field
;; lacks: i32.load
;; run: other_field 0..4 0..4 0..4
;; in: neighbours
;; count: 1 i32.shl
;; run: neighbours 0..70
;; in: may_wrap
;; has: i32.sub
;; run: may_wrap 0..3
(module
  (memory (export "memory") 1)
  (data (i32.const 0) "abcdefghijklmnopqrstuvwxyz0123456789")
  (func (export "other_array") (param $i i32) (param $j i32) (result i32)
    (i32.store (i32.const 19) (local.get $i))
    (i32.store (i32.and (local.get $j) (i32.const 15)) (i32.const 0))
    (i32.load (i32.const 19)))
  (func (export "arrays_touch") (param $i i32) (param $j i32) (result i32)
    (i32.store (i32.const 18) (local.get $i))
    (i32.store (i32.and (local.get $j) (i32.const 15)) (i32.const 0))
    (i32.load (i32.const 18)))
  (func (export "other_field") (param $p i32) (param $i i32) (param $j i32) (result i32)
    (i32.store (i32.add (local.get $p) (i32.shl (local.get $i) (i32.const 3))) (local.get $j))
    (i32.store offset=4 (i32.add (local.get $p) (i32.shl (local.get $j) (i32.const 3))) (i32.const 0))
    (i32.load (i32.add (local.get $p) (i32.shl (local.get $i) (i32.const 3)))))
  (func (export "neighbours") (param $i i32) (result i32)
    (local.set $i (i32.and (local.get $i) (i32.const 63)))
    (i32.sub
      (i32.xor (i32.load (i32.shl (i32.add (local.get $i) (i32.const 1)) (i32.const 2)))
               (i32.load (i32.shl (local.get $i) (i32.const 2))))
      (i32.load (i32.add (i32.shl (i32.add (local.get $i) (i32.const 2)) (i32.const 2)) (i32.const 4)))))
  (func (export "may_wrap") (param $i i32) (result i32)
    (i32.load offset=8 (i32.sub (i32.and (local.get $i) (i32.const 63)) (i32.const 1)))))
