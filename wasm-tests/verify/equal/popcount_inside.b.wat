;; The same function as popcount_inside.a.wat.
(module
  (type (func (param i32)))
  (type (func (param i32 i32) (result i32)))
  (func (import "env" "emit") (type 0) (param i32))
  (func (export "f") (type 1) (param i32 i32) (result i32)
    (local i32 i32 i32)
    local.get 1
    i32.const 15
    i32.and
    local.tee 4
    if
      i32.const 64
      local.set 1
      loop
        local.get 1
        local.get 1
        i32.load
        local.get 0
        i32.const -1640531535
        i32.mul
        i32.add
        local.tee 0
        i32.popcnt
        local.tee 3
        i32.store
        local.get 3
        i32.const 21
        i32.ge_u
        if
          local.get 3
          call 0
        end
        local.get 1
        i32.const 4
        i32.add
        local.set 1
        local.get 2
        local.get 3
        i32.add
        local.set 2
        local.get 4
        i32.const 1
        i32.sub
        local.tee 4
        br_if 0
      end
    end
    local.get 2)
  (memory (export "memory") 2))
