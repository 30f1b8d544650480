;; The same function as transitive.a.wat.
(module
  (func (export "f") (param i32 i32 i32) (result i32)
    (i32.const 49)))
