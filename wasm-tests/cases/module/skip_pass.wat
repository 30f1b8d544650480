;; --skip-pass knows the module passes.
;; flags: -O1 --skip-pass inline,unused-declarations
;; has: call $once
;; has: global $spare
;; lacks: $unused
(module
  (import "env" "note" (func $note (param i32)))
  (global $spare i32 (i32.const 1))
  (func $unused (call $note (i32.const 1)))
  (func $once (call $note (i32.const 2)) (call $note (i32.const 3)))
  (func (export "run") (call $once)))
