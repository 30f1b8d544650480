;; The same function as switch_same_result.a.wat.
(module
  (func (export "f") (param $x i32) (result i32)
    (i32.const 21)))
