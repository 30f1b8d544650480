;; Another thread may write between any two accesses to shared memory.
;; flags: -Oz
;; count: 2 i32.store
;; has: i32.load
(module
  (memory (export "memory") 1 1 shared)
  (func (export "f") (param $p i32) (result i32)
    (i32.store (local.get $p) (i32.const 4))
    (i32.store (local.get $p) (i32.const 5))
    (i32.load (local.get $p))))
