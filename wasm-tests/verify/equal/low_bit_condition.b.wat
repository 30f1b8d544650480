;; The same function as low_bit_condition.a.wat.
(module
  (func (export "f") (param $x i32) (param $y i32) (param $z i32) (result i32)
    (select (local.get $z) (local.get $y) (i32.ctz (local.get $x)))))
