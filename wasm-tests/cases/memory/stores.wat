;; Dead and merged stores. After a trap, memory shows which stores ran.
;; flags: -O1
;; run: overwritten 65528..65537
;; run: trap_between * *
;; run: high_first 65524..65537
;; run: low_first 65524..65537
;; run: four_bytes 65528..65537
;; run: copy 65516..65537
;; run: copy_may_overlap 0..12 0..12
(module
  (memory (export "memory") 1)
  (data (i32.const 0) "abcdefghijklmnopqrstuvwxyz")
  ;; in: overwritten
  ;; count: 1 i32.store
  (func (export "overwritten") (param $p i32)
    (i32.store (local.get $p) (i32.const 1))
    (i32.store (local.get $p) (i32.const 2)))
  ;; in: trap_between
  ;; count: 2 i32.store
  (func (export "trap_between") (param $p i32) (param $d i32)
    (i32.store (local.get $p) (i32.const 1))
    (i32.store (local.get $p) (i32.div_u (i32.const 9) (local.get $d))))
  ;; in: high_first
  ;; has: i64.const 7 i64.store
  (func (export "high_first") (param $p i32)
    (i32.store offset=4 (local.get $p) (i32.const 0))
    (i32.store (local.get $p) (i32.const 7)))
  ;; in: low_first
  ;; count: 2 i32.store
  (func (export "low_first") (param $p i32)
    (i32.store (local.get $p) (i32.const 7))
    (i32.store offset=4 (local.get $p) (i32.const 0)))
  ;; in: four_bytes
  ;; lacks: i32.store8
  ;; lacks: i32.store16
  (func (export "four_bytes") (param $p i32)
    (i32.store8 offset=3 (local.get $p) (i32.const 4))
    (i32.store8 offset=2 (local.get $p) (i32.const 3))
    (i32.store8 offset=1 (local.get $p) (i32.const 2))
    (i32.store8 (local.get $p) (i32.const 1)))
  ;; in: copy
  ;; count: 1 i64.load
  ;; lacks: i32.store
  (func (export "copy") (param $p i32)
    (i32.store offset=12 (local.get $p) (i32.load offset=4 (local.get $p)))
    (i32.store offset=8 (local.get $p) (i32.load (local.get $p))))
  ;; in: copy_may_overlap
  ;; lacks: i64.load
  (func (export "copy_may_overlap") (param $to i32) (param $from i32)
    (i32.store offset=4 (local.get $to) (i32.load offset=4 (local.get $from)))
    (i32.store (local.get $to) (i32.load (local.get $from)))))
