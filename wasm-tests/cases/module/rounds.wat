;; Each function computes the next one's argument, which is constant only once its own is known and
;; folded. So each takes a round, until the last branch is decided and its callee dies.
;; flags: -Os --skip-pass inline,summaries
;; flags: -Oz --skip-pass inline,summaries --prove
;; counter: module_rounds >= 3
;; counter: steps_unproved == 0
;; lacks: $rare
(module
  (import "env" "note" (func $note (param i32)))
  (func $rare (call $note (i32.const 999)))
  (func $third (param i32)
    (if (i32.ne (local.get 0) (i32.const 49)) (then (call $rare)))
    (call $note (i32.const 3)))
  (func $second (param i32) (call $third (i32.mul (local.get 0) (local.get 0))) (call $note (i32.const 2)))
  (func $first (param i32) (call $second (i32.add (local.get 0) (i32.const 2))) (call $note (i32.const 1)))
  (func (export "run") (call $first (i32.const 5))))
