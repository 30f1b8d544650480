;; The last word of a 4 GiB memory and the first are no neighbours: an access to both would trap.
;; flags: -O1
;; lacks: i64.store
;; lacks: i64.load
;; run: store 0..1
;; run: copy 0..1
(module
  (memory (export "memory") 65536)
  (func (export "store") (param $p i32)
    (i32.store offset=0xfffffffc (local.get $p) (i32.const 1))
    (i32.store (local.get $p) (i32.const 0)))
  (func (export "copy") (param $p i32) (local $last i32) (local $first i32)
    (local.set $last (i32.load offset=0xfffffffc (local.get $p)))
    (local.set $first (i32.load (local.get $p)))
    (i32.store (i32.const 16) (local.get $last))
    (i32.store (i32.const 20) (local.get $first))))
