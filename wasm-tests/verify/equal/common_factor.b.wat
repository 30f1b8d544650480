;; The same function as common_factor.a.wat.
(module
  (func (export "f") (param $x i32) (param $y i32) (param $z i32) (result i32)
    (i32.mul (i32.sub (local.get $x) (local.get $y)) (local.get $z))))
