;; A legacy handler's payload lies under the try's result.
;; flags: -O1
(module
  (type (;0;) (func (param i32)))
  (type (;1;) (func))
  (type (;2;) (func (param i32 i64)))
  (type (;3;) (func (param i32 i32 i32 i32) (result i32 i32)))
  (import "env" "tag" (tag (;0;) (type 0) (param i32)))
  (tag (;1;) (type 1))
  (tag (;2;) (type 2) (param i32 i64))
  (func (;0;) (type 3) (param i32 i32 i32 i32) (result i32 i32)
    (local i32 i32 i32 i32 i32 i64)
    local.get 5
    local.set 3
    local.get 8
    i32.const 4
    i32.add
    local.set 8
    try (result i32) ;; label = @1
      local.get 6
      i32.const 0
      i32.eq
      if ;; label = @2
        i32.const 16
        local.get 9
        throw 2
      end
      local.get 3
    catch 0
      local.set 3
      local.get 8
    end
    local.get 5
    local.get 1
    i32.xor
  )
)
