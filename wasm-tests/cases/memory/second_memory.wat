;; --low-memory-unused speaks of memory 0 alone.
;; flags: -O1 --low-memory-unused
;; flags: -O1 --low-memory-unused --prove
;; run: second -8 => 42
;; run: first 2000 => 0
;; counter: offsets_folded == 1
(module
  (memory $first 1)
  (memory $second 1)
  (data (memory $second) (i32.const 0) "\2a")
  (func (export "first") (param i32) (result i32)
    (i32.load $first (i32.add (local.get 0) (i32.const 8))))
  (func (export "second") (param i32) (result i32)
    (i32.load $second (i32.add (local.get 0) (i32.const 8)))))
