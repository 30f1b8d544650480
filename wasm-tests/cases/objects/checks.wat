;; Types and earlier instructions decide casts, tests and null checks.
;; flags: -O1
;; flags: -Oz --prove --skip-pass inline
;; counter: steps_unproved == 0
;; in: upcast
;; lacks: ref.cast
;; lacks: ref.test
;; lacks: ref.is_null
;; in: cast_twice
;; count: 1 ref.cast
;; in: tested_before
;; count: 1 ref.test
;; in: may_be_a_subtype
;; has: ref.test
;; in: check_before_get
;; lacks: ref.as_non_null
;; in: check_before_effect
;; has: ref.as_non_null
;; in: unused_get
;; has: struct.get
;; in: boxed
;; lacks: ref.i31
;; in: boxed_too_large
;; has: ref.i31
;; in: *
;; run: upcast 0..4
;; run: cast_twice 0..4
;; run: tested_before 0..4
;; run: may_be_a_subtype 0..4
;; run: check_before_get 0..4
;; run: check_before_effect 0..4
;; run: unused_get 0 => trap
;; run: boxed *
;; run: boxed_too_large *
(module
  (type $A (sub (struct (field i32))))
  (type $B (sub $A (struct (field i32) (field i32))))
  (type $C (sub $A (struct (field i32) (field i64))))
  (import "env" "note" (func $note (param i32)))
  (func $any (export "any") (param $kind i32) (result (ref null $A))
    (if (i32.eqz (local.get $kind)) (then (return (ref.null $A))))
    (if (i32.eq (local.get $kind) (i32.const 1)) (then (return (struct.new $A (i32.const 5)))))
    (if (i32.eq (local.get $kind) (i32.const 2)) (then (return (struct.new $C (i32.const 6) (i64.const 1)))))
    (struct.new $B (local.get $kind) (i32.const 7)))
  (func $b (export "b") (param i32) (result (ref $B))
    (call $note (local.get 0))
    (struct.new $B (local.get 0) (i32.const 7)))
  (func (export "upcast") (param $x i32) (result i32) (local $b (ref null $A))
    (local.set $b (call $b (local.get $x)))
    (i32.add
      (i32.add (ref.test (ref $A) (local.get $b)) (ref.test (ref $C) (local.get $b)))
      (i32.add (ref.is_null (local.get $b)) (struct.get $B 1 (ref.cast (ref $B) (local.get $b))))))
  (func (export "cast_twice") (param $x i32) (result i32) (local $a (ref null $A))
    (local.set $a (call $any (local.get $x)))
    (i32.sub (struct.get $B 0 (ref.cast (ref $B) (local.get $a))) (struct.get $B 1 (ref.cast (ref $B) (local.get $a)))))
  (func (export "tested_before") (param $x i32) (local $a (ref null $A))
    (if (ref.test (ref $B) (local.tee $a (call $any (local.get $x))))
      (then (call $note (ref.test (ref $C) (local.get $a))) (call $note (ref.test (ref $A) (local.get $a))))))
  (func (export "may_be_a_subtype") (param $x i32) (result i32)
    (ref.test (ref $B) (ref.as_non_null (call $any (local.get $x)))))
  (func (export "check_before_get") (param $x i32) (result i32)
    (struct.get $A 0 (ref.as_non_null (call $any (local.get $x)))))
  (func (export "check_before_effect") (param $x i32) (result i32)
    (ref.as_non_null (call $any (local.get $x)))
    (call $note (i32.const 1))
    (struct.get $A 0))
  (func (export "unused_get") (param $x i32)
    (drop (struct.get $A 0 (call $any (local.get $x)))))
  (func (export "boxed") (param $x i32) (result i32)
    (i31.get_u (ref.i31 (i32.shr_u (local.get $x) (i32.const 1)))))
  (func (export "boxed_too_large") (param $x i32) (result i32)
    (i31.get_s (ref.i31 (i32.shr_u (local.get $x) (i32.const 1))))))
