;; The same function as low_word_mask.a.wat.
(module
  (func (export "f") (param $x i64) (param $y i64) (result i64)
    (i64.extend_i32_u (i32.wrap_i64 (i64.add (local.get $x) (local.get $y))))))
