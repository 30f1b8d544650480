;; The same function as compare_shifted.a.wat.
(module
  (func (export "f") (param $x i32) (result i32)
    (i32.lt_u (local.get $x) (i32.const 56))))
