;; grew: from 165 to 167 bytes of code
;; flags: -Os --prove --all-features --remove-unused-imports --skip-pass=keep-kernels
;; call: run0 3
;; call: run1 -1690092096
;; call: run0 -1
;; call: run1 1711229341
;; call: run0 -4
;; call: run1 1022
;; call: run0 50
;; call: run1 32769
;; call: run0 -1690092098
;; call: run1 -1
;; call: run0 6
;; call: run1 8
;; call: run0 0
;; call: run1 -524288
;; call: run0 51
;; call: run1 34
;; call: run0 -1
;; call: run1 1
;; call: run0 8
;; call: run1 508512914
;; call: run0 1
;; call: run1 4096
;; call: run0 8
;; call: run1 -1988852736
;; call: run0 1
;; call: run1 3
;; call: run0 0
;; call: run1 1024
;; call: run0 1
;; call: run1 0
;; call: run0 -1690092097
;; call: run1 0
;; call: run0 49
;; call: run1 -3
;; call: run0 256
;; call: run1 1
;; call: run0 -1690092097
;; call: run1 99
;; call: run0 36
;; call: run1 -1690092098
(module
  (type (;0;) (func (param i32) (result i32)))
  (type (;1;) (func (param i32) (result i32)))
  (type (;2;) (sub (func (param i32) (result i32))))
  (type (;3;) (sub 2 (func (param i32) (result i32))))
  (type (;4;) (func (param i32) (result i64)))
  (type (;5;) (func (param i32)))
  (type (;6;) (func (param f64)))
  (type (;7;) (func))
  (import "env" "log_i32" (func (;0;) (type 5)))
  (import "env" "log_f64" (func (;1;) (type 6)))
  (table (;0;) 12 funcref)
  (memory (;0;) 1)
  (tag (;0;) (type 7))
  (tag (;1;) (type 7))
  (global (;0;) (mut i32) i32.const 50)
  (global (;1;) (mut funcref) ref.null func)
  (global (;2;) (mut i32) i32.const -1690092097)
  (export "memory" (memory 0))
  (export "fuel" (global 0))
  (export "t0" (table 0))
  (export "run0" (func 5))
  (export "run1" (func 6))
  (elem (;0;) (table 0) (i32.const 8) func 2)
  (elem (;1;) (table 0) (i32.const 2) func 3 3 2 2 2 4 4 2 4 4)
  (elem (;2;) func 3)
  (elem (;3;) declare func 2 3 4)
  (func (;2;) (type 3) (param i32) (result i32)
    global.get 0
    i32.eqz
    if ;; label = @1
      unreachable
    end
    global.get 0
    i32.const 1
    i32.sub
    global.set 0
    global.get 2
    i32.const 50
    i32.add
  )
  (func (;3;) (type 4) (param i32) (result i64)
    global.get 0
    i32.eqz
    if ;; label = @1
      unreachable
    end
    global.get 0
    i32.const 1
    i32.sub
    global.set 0
    local.get 0
    local.get 0
    i32.const 13
    i32.rem_u
    call_indirect (type 0)
    call 0
    local.get 0
    i32.const 1023
    i32.and
    i32.load
    i32.const 35
    i32.add
    i64.extend_i32_u
  )
  (func (;4;) (type 0) (param i32) (result i32)
    global.get 0
    i32.eqz
    if ;; label = @1
      unreachable
    end
    global.get 0
    i32.const 1
    i32.sub
    global.set 0
    local.get 0
    i32.const 4
    i32.and
    if ;; label = @1
      local.get 0
      i32.const 6
      call_indirect (type 0)
      call 0
    end
    local.get 0
    i32.const 1023
    i32.and
    i32.load
    i32.const 99
    i32.add
  )
  (func (;5;) (type 0) (param i32) (result i32)
    global.get 0
    i32.eqz
    if ;; label = @1
      unreachable
    end
    global.get 0
    i32.const 1
    i32.sub
    global.set 0
    global.get 2
    i32.const 3
    i32.add
  )
  (func (;6;) (type 0) (param i32) (result i32)
    global.get 0
    i32.eqz
    if ;; label = @1
      unreachable
    end
    global.get 0
    i32.const 1
    i32.sub
    global.set 0
    i32.const 2
    ref.func 3
    table.set 0
    local.get 0
    call 3
    i32.wrap_i64
    i32.const 55
    i32.add
  )
  (data (;0;) "02bytes")
)
