;; An add becomes an offset only where it cannot wrap. This memory may grow to 4 GiB.
;; flags: -O1
(module
  (memory (export "memory") 17)
  (data (i32.const 0) "abcdefghijklmnopqrstuvwxyz")
  ;; in: unknown_base
  ;; has: i32.add
  (func (export "unknown_base") (param $p i32) (result i32)
    (i32.load (i32.add (local.get $p) (i32.const 8))))
  ;; in: small_index
  ;; has: i32.load8_u offset=1000
  (func (export "small_index") (param $i i32) (result i32)
    (i32.load8_u (i32.add (i32.and (local.get $i) (i32.const 255)) (i32.const 1000))))
  ;; in: scaled_index
  ;; has: i32.load offset=4000
  (func (export "scaled_index") (param $i i32) (result i32)
    (i32.load (i32.shl (i32.add (i32.and (local.get $i) (i32.const 255)) (i32.const 1000)) (i32.const 2))))
  ;; in: scaled_unknown
  ;; has: i32.add
  (func (export "scaled_unknown") (param $i i32) (result i32)
    (i32.load (i32.shl (i32.add (local.get $i) (i32.const 3)) (i32.const 2))))
  ;; in: higher_access
  ;; lacks: i32.add
  (func (export "higher_access") (param $p i32)
    (i32.store (i32.add (local.get $p) (i32.const 8)) (i32.load offset=12 (local.get $p))))
  ;; in: lower_access
  ;; has: i32.add
  (func (export "lower_access") (param $p i32)
    (i32.store (i32.add (local.get $p) (i32.const 8)) (i32.load (local.get $p))))
  ;; in: later_load
  ;; lacks: i32.add
  (func (export "later_load") (param $p i32) (result i32)
    (i32.xor (i32.load (i32.add (local.get $p) (i32.const 8))) (i32.load offset=12 (local.get $p))))
  ;; in: store_comes_first
  ;; has: i32.add
  (func (export "store_comes_first") (param $p i32) (result i32)
    (i32.store (i32.add (local.get $p) (i32.const 8)) (i32.const 1))
    (i32.load offset=12 (local.get $p)))
  ;; in: constant_address
  ;; has: i32.const 0 i32.load offset=1048576
  (func (export "constant_address") (result i32)
    (i32.load (i32.const 1048576))))
