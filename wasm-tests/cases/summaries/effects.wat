;; What a callee leaves alone, puts back or gives back is still known after the call.
;; flags: -O1 --skip-pass inline
;; flags: -O1 --skip-pass inline --prove
(module
  (import "env" "log" (func $log (param i32)))
  (import "env" "first" (global $first (mut i32)))
  (import "env" "second" (global $second (mut i32)))
  (memory (export "memory") 1)
  (tag $tag)
  (global $stack (export "stack") (mut i32) (i32.const 1024))
  (global $mode (export "mode") (mut i32) (i32.const 0))
  (func $sets_mode (export "sets_mode") (param $x i32) (global.set $mode (local.get $x)))
  (func $sets_first (export "sets_first") (param $x i32) (global.set $first (local.get $x)))
  (func $framed (export "framed") (param $x i32) (local $frame i32)
    (global.set $stack (local.tee $frame (i32.sub (global.get $stack) (i32.const 16))))
    (i32.store (local.get $frame) (local.get $x))
    (if (i32.and (local.get $x) (i32.const 1)) (then (throw $tag)))
    (global.set $stack (i32.add (local.get $frame) (i32.const 16))))
  (func $catches (export "catches") (param $x i32)
    (block $caught (try_table (catch_all $caught) (call $framed (local.get $x)))))
  (func $fills (export "fills") (param $to i32) (param $x i32) (result i32)
    (call $log (local.get $x))
    (local.get $to))
  ;; in: memory_kept
  ;; lacks: i32.load
  (func (export "memory_kept") (param $x i32) (result i32)
    (i32.store (i32.const 8) (i32.const 5))
    (call $sets_mode (local.get $x))
    (i32.load (i32.const 8)))
  ;; in: memory_lost
  ;; has: i32.load
  (func (export "memory_lost") (param $x i32) (result i32)
    (i32.store (i32.const 8) (i32.const 5))
    (call $framed (local.get $x))
    (i32.load (i32.const 8)))
  ;; in: other_global
  ;; lacks: global.get
  (func (export "other_global") (param $x i32) (result i32)
    (global.set $stack (i32.const 48))
    (call $sets_mode (local.get $x))
    (global.get $stack))
  ;; in: maybe_one_global
  ;; has: global.get
  (func (export "maybe_one_global") (param $x i32) (result i32)
    (global.set $second (i32.const 48))
    (call $sets_first (local.get $x))
    (global.get $second))
  ;; in: restored
  ;; lacks: global.get
  (func (export "restored") (param $x i32) (result i32)
    (global.set $stack (i32.const 48))
    (call $framed (local.get $x))
    (global.get $stack))
  ;; in: left_by_a_throw
  ;; has: global.get
  (func (export "left_by_a_throw") (param $x i32) (result i32)
    (global.set $stack (i32.const 48))
    (call $catches (local.get $x))
    (global.get $stack))
  ;; in: given_back
  ;; lacks: i32.const 77
  ;; has: i32.const 78
  (func (export "given_back") (param $to i32) (param $x i32)
    (if (i32.ne (call $fills (local.get $to) (local.get $x)) (local.get $to))
      (then (call $log (i32.const 77))))
    (if (i32.ne (call $fills (local.get $to) (local.get $x)) (local.get $x))
      (then (call $log (i32.const 78))))))
