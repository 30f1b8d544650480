;; These options leave every function where it is.
;; flags: -O1 --keep-function-indices
;; flags: -O1 --prove --keep-function-indices
;; has: func $unused
;; has: call $once
(module
  (import "env" "note" (func $note (param i32)))
  (func $unused (call $note (i32.const 1)))
  (func $once (call $note (i32.const 2)))
  (func (export "run") (call $once)))
