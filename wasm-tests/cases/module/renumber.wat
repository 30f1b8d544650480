;; Every kind of segment and initializer follows its function when an earlier one goes.
;; flags: -O1
;; flags: -O1 --prove
;; counter: functions_removed == 1
;; lacks: $unused
;; run: first 0 => 1
;; run: first 1 => 2
;; run: second 0 => 3
;; run: second 1 => 4
;; run: second 2 => 5
;; run: passive 0 => 6
;; run: passive 1 => 7
;; run: declared => 8
;; run: nested => 9
(module
  (type $answer (func (result i32)))
  (type $holder (struct (field i32) (field (ref $answer))))
  (table $first 2 funcref)
  (table $second 3 funcref (ref.func $five))
  (table $spare 2 funcref)
  (global $nested (ref $holder) (struct.new $holder (i32.const 210) (ref.func $nine)))
  (elem (i32.const 0) $one)
  (elem (i32.const 1) funcref (ref.func $two))
  (elem (table $second) (i32.const 0) func $three)
  (elem (table $second) (i32.const 1) (ref $answer) (ref.func $four))
  (elem $indices func $six)
  (elem $expressions funcref (ref.null func) (ref.func $seven))
  (elem declare func $eight)
  (func $unused (result i32) (i32.const 0))
  (func $one (type $answer) (i32.const 1))
  (func $two (type $answer) (i32.const 2))
  (func $three (type $answer) (i32.const 3))
  (func $four (type $answer) (i32.const 4))
  (func $five (type $answer) (i32.const 5))
  (func $six (type $answer) (i32.const 6))
  (func $seven (type $answer) (i32.const 7))
  (func $eight (type $answer) (i32.const 8))
  (func $nine (type $answer) (i32.const 9))
  (func (export "first") (param i32) (result i32) (call_indirect $first (type $answer) (local.get 0)))
  (func (export "second") (param i32) (result i32) (call_indirect $second (type $answer) (local.get 0)))
  (func (export "passive") (param i32) (result i32)
    (table.init $spare $indices (i32.const 0) (i32.const 0) (i32.const 1))
    (table.init $spare $expressions (i32.const 1) (i32.const 1) (i32.const 1))
    (call_indirect $spare (type $answer) (local.get 0)))
  (func (export "declared") (result i32) (call_ref $answer (ref.func $eight)))
  (func (export "nested") (result i32) (call_ref $answer (struct.get $holder 1 (global.get $nested)))))
