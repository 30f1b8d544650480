;; The same function as switch_is_arithmetic.a.wat.
(module
  (func (export "f") (param $x i32) (result i32)
    (select (i32.add (local.get $x) (i32.const 10)) (i32.const -1) (i32.lt_u (local.get $x) (i32.const 4)))))
