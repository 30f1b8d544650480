;; The same function as merged_conditions.a.wat.
(module
  (func (export "f") (param i32) (result i32)
    (i32.const 3)))
