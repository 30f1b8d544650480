;; The same function as popcount.a.wat.
(module
  (type (func (param i32) (result i32)))
  (func (export "f") (type 0) (param i32) (result i32)
    local.get 0
    i32.popcnt))
