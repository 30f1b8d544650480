;; Under a maximum of 2 GiB, an address that was in bounds is far from wrapping.
;; flags: -O1
;; lacks: i32.add
(module
  (memory (export "memory") 1 32768)
  (func (export "f") (param $p i32)
    (i32.store (i32.add (local.get $p) (i32.const 8000)) (i32.load (local.get $p)))))
