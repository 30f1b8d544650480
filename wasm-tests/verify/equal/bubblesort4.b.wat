;; The same function as bubblesort4.a.wat.
(module
  (type (func (param i32 i32 i32 i32)))
  (func (export "f") (type 0) (param i32 i32 i32 i32)
    i32.const 64
    local.get 0
    i32.store
    i32.const 68
    local.get 1
    i32.store
    i32.const 72
    local.get 2
    i32.store
    i32.const 76
    local.get 3
    i32.store
    block
      i32.const 64
      i32.load
      local.tee 0
      i32.const 68
      i32.load
      local.tee 1
      i32.le_u
      if
        local.get 1
        local.set 0
        br 1
      end
      i32.const 64
      local.get 1
      i32.store
      i32.const 68
      local.get 0
      i32.store
    end
    block
      i32.const 72
      i32.load
      local.tee 1
      local.get 0
      i32.ge_u
      if
        local.get 1
        local.set 0
        br 1
      end
      i32.const 68
      local.get 1
      i32.store
      i32.const 72
      local.get 0
      i32.store
    end
    i32.const 76
    i32.load
    local.tee 1
    local.get 0
    i32.lt_u
    if
      i32.const 72
      local.get 1
      i32.store
      i32.const 76
      local.get 0
      i32.store
    end
    block
      i32.const 64
      i32.load
      local.tee 0
      i32.const 68
      i32.load
      local.tee 1
      i32.le_u
      if
        local.get 1
        local.set 0
        br 1
      end
      i32.const 64
      local.get 1
      i32.store
      i32.const 68
      local.get 0
      i32.store
    end
    i32.const 72
    i32.load
    local.tee 1
    local.get 0
    i32.lt_u
    if
      i32.const 68
      local.get 1
      i32.store
      i32.const 72
      local.get 0
      i32.store
      i32.const 68
      i32.load
      local.set 0
    end
    local.get 0
    i32.const 64
    i32.load
    local.tee 1
    i32.lt_u
    if
      i32.const 64
      local.get 0
      i32.store
      i32.const 68
      local.get 1
      i32.store
    end)
  (memory (export "memory") 2))
