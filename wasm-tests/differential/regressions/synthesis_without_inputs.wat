;; A slice of constants only, which has no input to vary.
;; flags: -Oz --all-features
(module
  (type (;0;) (func (param i32 i32) (result i32)))
  (func (;0;) (type 0) (param i32 i32) (result i32)
    (local i32 i32 i64)
    local.get 0
    i64.const 0
    local.get 4
    local.get 4
    i64.div_u
    i64.rem_s
    drop
  )
)
