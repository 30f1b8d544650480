;; The same function as popcount64.a.wat.
(module
  (type (func (param i64) (result i64)))
  (func (export "f") (type 0) (param i64) (result i64)
    local.get 0
    i64.popcnt))
