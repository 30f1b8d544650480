;; The same function as both_complemented.a.wat.
(module
  (func (export "f") (param $x i64) (param $y i64) (result i64)
    (i64.xor (i64.or (local.get $x) (local.get $y)) (i64.const -1))))
