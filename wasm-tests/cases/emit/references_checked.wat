;; A check that can fail stays, on either side of a test for null.
;; flags: -O1
;; flags: -Oz --prove
;; count: 2 ref.as_non_null
(module
  (type $box (struct (field i32)))
  (func $find (export "find") (param i32) (result (ref null $box))
    (if (result (ref null $box)) (local.get 0) (then (struct.new_default $box)) (else (ref.null $box))))
  ;; run: null_side 1 => 1
  ;; run: null_side 0 => trap
  (func (export "null_side") (param $x i32) (result i32) (local $p (ref null $box))
    (if (ref.is_null (local.tee $p (call $find (i32.add (local.get $x) (i32.const 0)))))
      (then (drop (ref.as_non_null (local.get $p)))))
    (i32.const 1))
  ;; run: other_value 0 0 => 1
  ;; run: other_value 1 0 => trap
  (func (export "other_value") (param $x i32) (param $y i32) (result i32) (local $p (ref null $box))
    (local.set $p (call $find (i32.add (local.get $y) (i32.const 0))))
    (if (i32.eqz (ref.is_null (call $find (local.get $x))))
      (then (drop (ref.as_non_null (local.get $p)))))
    (i32.const 1)))
