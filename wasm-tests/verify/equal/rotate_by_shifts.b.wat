;; The same function as rotate_by_shifts.a.wat.
(module
  (func (export "f") (param $x i32) (param $y i32) (result i32)
    (i32.rotr (local.get $x) (local.get $y))))
