;; The same function as babbage.a.wat.
(module
  (type (func (result i32)))
  (func (export "f") (type 0) (result i32)
    i32.const 25264))
