;; The same function as branch_implies_value.a.wat.
(module
  (func (export "f") (param $x i32) (result i32)
    (i32.add (local.get $x) (i32.const 12))))
