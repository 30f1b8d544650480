;; The same function as mask_shifted_out.a.wat.
(module
  (func (export "f") (param $x i32) (param $y i32) (result i32)
    (i32.add (i32.shl (local.get $x) (i32.const 5)) (local.get $y))))
