;; The same function as correlated_merge.a.wat.
(module
  (func (export "f") (param $c i32) (param $z i32) (result i32)
    (i32.shl (local.get $z) (i32.const 2))))
