;; A large frame is not inlined into a recursion, direct or not, where every level would pay for it.
;; flags: -O1
;; flags: -O3
;; has: func $many_locals
;; has: func $many_operands
;; has: func $behind_table
;; lacks: $small
;; lacks: $outside
;; run: direct 10000 => 0
;; run: operands 10000 => 0
;; run: indirect 5000 => 0
(module
  (import "env" "get" (func $get (result f64)))
  (type $step (func (param i32) (result i32)))
  (table funcref (elem $indirect))
  (func $many_locals (result i32) (local v128 v128 v128 v128 v128 v128 v128 v128 v128 v128 v128 v128)
    (drop (call $get)) (drop (call $get)) (drop (call $get)) (i32.const 0))
  (func $many_operands (result i32)
    (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get)
    (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get)
    (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get)
    (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get)
    (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get)
    (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get) (call $get)
    f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub
    f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub
    f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub
    f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub
    f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub
    f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub f64.sub
    i32.trunc_sat_f64_s)
  (func $behind_table (result i32) (local v128 v128 v128 v128 v128 v128 v128 v128 v128 v128 v128 v128)
    (drop (call $get)) (drop (call $get)) (drop (call $get)) (i32.const 1))
  (func $outside (result i32) (local v128 v128 v128 v128 v128 v128 v128 v128 v128 v128 v128 v128)
    (drop (call $get)) (drop (call $get)) (drop (call $get)) (i32.const 2))
  (func $small (param i32) (result i32) (i32.sub (local.get 0) (i32.const 1)))
  (func $direct (export "direct") (type $step)
    (if (result i32) (local.get 0)
      (then (i32.mul (call $direct (call $small (local.get 0))) (local.get 0)))
      (else (call $many_locals))))
  (func $operands (export "operands") (type $step)
    (if (result i32) (local.get 0)
      (then (i32.mul (call $operands (i32.sub (local.get 0) (i32.const 1))) (local.get 0)))
      (else (call $many_operands))))
  (func $indirect (export "indirect") (type $step)
    (if (result i32) (local.get 0)
      (then (i32.mul (call_indirect (type $step) (i32.sub (local.get 0) (i32.const 1)) (i32.const 0)) (local.get 0)))
      (else (call $behind_table))))
  (func (export "once") (result i32) (call $outside)))
