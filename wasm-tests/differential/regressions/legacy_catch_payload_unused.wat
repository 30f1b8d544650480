;; A legacy handler stores a payload that nothing reads, in a try with a result.
;; flags: --roundtrip
(module
  (type (;0;) (func (param i32)))
  (type (;1;) (func))
  (type (;2;) (func (param i32 i64)))
  (type (;3;) (func (param i32) (result i32)))
  (import "env" "tag" (tag (;0;) (type 0) (param i32)))
  (tag (;1;) (type 1))
  (tag (;2;) (type 2) (param i32 i64))
  (func (;0;) (type 3) (param i32) (result i32)
    (local i32 i32 i64 i32)
    local.get 0
    i32.const 12
    i32.and
    local.set 2
    try (result i32) ;; label = @1
      i32.const 1
    catch 1
      local.get 2
    catch 2
      local.set 3
      local.set 4
      local.get 1
      local.get 0
      if ;; label = @2
        rethrow 1 (;@1;)
      end
    end
    local.get 0
    i32.add
  )
)
