;; The same function as signed_range_check.a.wat.
(module
  (func (export "f") (param $x i64) (result i32)
    (i64.gt_u (local.get $x) (i64.const 999))))
