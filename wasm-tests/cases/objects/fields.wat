;; A field is read only where its value is not at hand.
;; flags: -O1
;; flags: -Oz --prove --skip-pass inline
;; counter: steps_unproved == 0
;; in: immutable_across_call
;; count: 1 struct.get
;; in: mutable_across_call
;; count: 2 struct.get
;; in: get_after_set
;; lacks: struct.get
;; count: 1 struct.set
;; in: set_through_alias
;; has: struct.get
;; in: escaping_new
;; lacks: struct.get
;; has: struct.new
;; in: constant
;; lacks: struct.get
;; lacks: array.get_s
;; lacks: array.len
;; in: constant_but_mutable
;; has: struct.get
;; in: constant_out_of_bounds
;; has: array.get_s
;; in: *
;; run: immutable_across_call 1..3
;; run: mutable_across_call 1..3
;; run: get_after_set 1..3
;; run: set_through_alias 1..3
;; run: escaping_new 1..3
;; run: constant => 13
;; run: constant_but_mutable
;; run: constant_out_of_bounds => trap
(module
  (type $bytes (array i8))
  (type $box (struct (field i32) (field (mut i32)) (field (ref null $bytes))))
  (global $text (ref $bytes) (array.new_fixed $bytes 2 (i32.const 1) (i32.const 255)))
  (global $first (ref $box) (struct.new $box (i32.const 12) (i32.const 3) (global.get $text)))
  (global $last (mut (ref null $box)) (global.get $first))
  (func $change (export "change") (param $x i32) (result (ref null $box))
    (struct.set $box 1 (global.get $last) (i32.add (struct.get $box 1 (global.get $last)) (local.get $x)))
    (global.get $last))
  (func (export "immutable_across_call") (param $x i32) (result i32) (local $p (ref null $box))
    (struct.get $box 0 (local.tee $p (call $change (local.get $x))))
    (drop (call $change (local.get $x)))
    (i32.mul (struct.get $box 0 (local.get $p))))
  (func (export "mutable_across_call") (param $x i32) (result i32) (local $p (ref null $box))
    (struct.get $box 1 (local.tee $p (call $change (local.get $x))))
    (drop (call $change (local.get $x)))
    (i32.mul (struct.get $box 1 (local.get $p))))
  (func (export "get_after_set") (param $x i32) (result i32) (local $p (ref null $box))
    (struct.set $box 1 (local.tee $p (call $change (local.get $x))) (i32.const 5))
    (struct.set $box 1 (local.get $p) (local.get $x))
    (struct.get $box 1 (local.get $p)))
  (func (export "set_through_alias") (param $x i32) (result i32) (local $p (ref null $box))
    (struct.set $box 1 (local.tee $p (call $change (local.get $x))) (i32.const 5))
    (struct.set $box 1 (global.get $last) (local.get $x))
    (struct.get $box 1 (local.get $p)))
  (func (export "escaping_new") (param $x i32) (result i32) (local $p (ref $box))
    (global.set $last (local.tee $p (struct.new $box (local.get $x) (i32.const 4) (ref.null $bytes))))
    (i32.sub (struct.get $box 0 (local.get $p)) (struct.get $box 1 (local.get $p))))
  (func (export "constant") (result i32)
    (i32.add
      (i32.add (struct.get $box 0 (global.get $first)) (array.len (global.get $text)))
      (array.get_s $bytes (struct.get $box 2 (global.get $first)) (i32.const 1))))
  (func (export "constant_but_mutable") (result i32)
    (struct.get $box 1 (global.get $first)))
  (func (export "constant_out_of_bounds") (result i32)
    (array.get_s $bytes (global.get $text) (i32.const 2))))
