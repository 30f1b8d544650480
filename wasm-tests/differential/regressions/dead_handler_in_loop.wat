;; A loop with a parameter around a try_table in which nothing throws.
;; flags: -O1
(module
  (type (;0;) (func (param i32)))
  (type (;1;) (func (param i64)))
  (type (;2;) (func (param f32)))
  (type (;3;) (func (param i32) (result i32 i64)))
  (type (;4;) (func))
  (type (;5;) (func (param i32 i64)))
  (type (;6;) (func (param i32) (result i32 f32 f64)))
  (type (;7;) (func (param i32 i32) (result i32 i32 f64)))
  (type (;8;) (func (param i32 i32 i32)))
  (type (;9;) (func (param i32) (result i32)))
  (type (;10;) (func (result i32 i64)))
  (import "env" "log_i32" (func (;0;) (type 0)))
  (import "env" "log_i64" (func (;1;) (type 1)))
  (import "env" "log_f32" (func (;2;) (type 2)))
  (import "env" "pair" (func (;3;) (type 3)))
  (import "env" "grow" (func (;4;) (type 4)))
  (import "env" "maybe_throw" (func (;5;) (type 0)))
  (import "env" "tag" (tag (;0;) (type 0) (param i32)))
  (tag (;1;) (type 4))
  (tag (;2;) (type 5) (param i32 i64))
  (export "function2" (func 9))
  (func (;6;) (type 6) (param i32) (result i32 f32 f64)
    unreachable
  )
  (func (;7;) (type 7) (param i32 i32) (result i32 i32 f64)
    unreachable
  )
  (func (;8;) (type 6) (param i32) (result i32 f32 f64)
    unreachable
  )
  (func (;9;) (type 8) (param i32 i32 i32)
    (local i32 i32 i64 f32 f64 i64)
    i32.const 32
    loop (type 9) (param i32) (result i32) ;; label = @1
      block ;; label = @2
        block (type 10) (result i32 i64) ;; label = @3
          try_table (catch 2 0 (;@3;)) ;; label = @4
            i32.const 0
            br 3 (;@1;)
          end
          br 1 (;@2;)
        end
        local.set 5
        local.set 2
      end
    end
    local.get 0
    call 7
    unreachable
  )
)
