;; The same function as needless_wrap.a.wat.
(module
  (func (export "f") (param $x i64) (result i32)
    (i64.ne (i64.and (local.get $x) (i64.const 15)) (i64.const 9))))
