;; Unread and constant parameters go, and their arguments' effects and traps stay where they were.
;; flags: -O1 --skip-pass inline
;; flags: -O1 --skip-pass inline --prove
;; flags: -Oz --skip-pass inline
;; counter: parameters_removed == 5
;; in: $scale
;; lacks: if
;; run: effects *
;; run: traps *
;; run: blocks *
;; run: tail *
(module
  (import "env" "note" (func $note (param i32) (result i32)))
  (func $scale (param $unread i64) (param $x i32) (param $mode i32) (param $overwritten f32) (result i32)
    (local.set $overwritten (f32.const 1))
    (if (local.get $mode) (then (return (call $note (i32.const 99)))))
    (call $note (i32.mul (local.get $x) (i32.const 3))))
  (func $count (param $step i32) (param $n i32) (param $spare externref) (result i32)
    (if (i32.gt_u (local.get $n) (i32.const 20)) (then (return (local.get $n))))
    (return_call $count (i32.const 7) (i32.add (call $note (local.get $step)) (i32.const 21)) (ref.null extern)))
  (func (export "effects") (param i32) (result i32)
    (call $scale (i64.extend_i32_u (call $note (i32.const 1))) (call $note (local.get 0)) (i32.const 0)
      (f32.convert_i32_s (call $note (i32.const 2)))))
  (func (export "traps") (param i32) (result i32)
    (call $scale (i64.div_u (i64.const 1) (i64.extend_i32_u (local.get 0))) (call $note (i32.const 4)) (i32.const 0)
      (f32.const 2)))
  (func (export "blocks") (param i32) (result i32)
    (call $scale
      (block (result i64) (drop (br_if 0 (i64.const 1) (local.get 0))) (i64.extend_i32_u (call $note (i32.const 5))))
      (local.tee 0 (call $scale (i64.const 0) (local.get 0) (i32.const 0) (f32.const 0)))
      (i32.const 0)
      (if (result f32) (local.get 0) (then (f32.const 1)) (else (unreachable)))))
  (func (export "tail") (param i32) (result i32)
    (return_call $count (i32.const 7) (local.get 0) (ref.null extern))))
