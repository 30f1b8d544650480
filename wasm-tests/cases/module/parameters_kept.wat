;; A parameter stays if the outside can call the function, if two calls differ in it, or if its
;; argument is also a branch's, a block's or one of several results.
;; flags: -O1 --skip-pass inline
;; counter: parameters_removed == 0
(module
  (import "env" "note" (func $note (param i32) (result i32)))
  (table (export "table") funcref (elem $referenced))
  (func $exported (export "exported") (param i32) (result i32) (call $note (i32.const 1)))
  (func $referenced (param i32) (result i32) (call $note (i32.const 2)))
  (func $differs (param i32) (result i32) (call $note (local.get 0)))
  (func $signed_zero (param f32) (result i32) (call $note (i32.reinterpret_f32 (local.get 0))))
  (func $after_branch (param i32) (result i32) (call $note (i32.const 3)))
  (func $from_pair (param i32 i32) (result i32) (call $note (local.get 1)))
  (func $through_block (param i32) (result i32) (call $note (i32.const 4)))
  (func $pair (export "pair") (result i32 i32) (call $note (i32.const 5)) (call $note (i32.const 6)))
  (func (export "run") (param i32) (result i32)
    (drop (call $exported (i32.const 0)))
    (drop (call $referenced (i32.const 0)))
    (drop (call $differs (i32.const 1)))
    (drop (call $differs (i32.const 2)))
    (drop (call $signed_zero (f32.const 0)))
    (drop (call $signed_zero (f32.const -0)))
    (drop (call $from_pair (call $pair)))
    (i32.const 7)
    (block (param i32) (result i32) (call $through_block))
    (drop)
    (call $after_branch (br_if 0 (i32.const 8) (local.get 0)))))
