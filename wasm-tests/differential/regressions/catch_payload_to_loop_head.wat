;; Catch clauses that carry a payload to a loop head, with nothing that throws.
;; flags: -O1
(module
  (type (;0;) (func (param i64)))
  (type (;1;) (func (result i32)))
  (type (;2;) (func (result i32 i64 i64 i32)))
  (memory (;0;) 0 0)
  (tag (;0;) (type 0) (param i64))
  (global (;0;) (mut i32) i32.const 0)
  (global (;1;) (mut i64) i64.const 0)
  (global (;2;) (mut i32) i32.const 100)
  (export "e2" (func 2))
  (func (;0;) (type 2) (result i32 i64 i64 i32)
    (local i64)
    i64.const 0
    loop (type 0) (param i64) ;; label = @1
      i64.const 0
      try_table (result i64) (catch 0 0 (;@1;)) (catch 0 0 (;@1;)) (catch 0 0 (;@1;)) (catch 0 0 (;@1;)) (catch 0 0 (;@1;)) (catch 0 0 (;@1;)) (catch 0 0 (;@1;)) ;; label = @2
        ref.null extern
        memory.size
        if ;; label = @3
          loop (type 1) (result i32) ;; label = @4
            i32.const 13
            try_table (type 1) (result i32) (catch_all 0 (;@4;)) (catch_all 1 (;@3;)) (catch 0 3 (;@1;)) (catch_all 1 (;@3;)) (catch 0 2 (;@2;)) (catch_all 0 (;@4;)) (catch 0 2 (;@2;)) ;; label = @5
              loop (type 2) (result i32 i64 i64 i32) ;; label = @6
                i64.const 0
                try_table (result i64) (catch_all 0 (;@6;)) (catch_all 0 (;@6;)) (catch_all 3 (;@3;)) (catch 0 5 (;@1;)) (catch_all 2 (;@4;)) ;; label = @7
                  i32.const 0
                  unreachable
                end
                drop
                global.set 1
                i32.const -266255683
                i64.const -1982874930543794908
                i64.const -33554432
                i32.const 4
              end
              drop
              global.set 1
              global.get 1
              i64.xor
              global.set 1
            end
            global.get 0
            i32.xor
            global.set 0
            global.get 0
            i32.xor
            global.set 0
            i32.const 16384
          end
          global.get 0
          i32.xor
          global.set 0
        end
        drop
        i64.const 9130869081366307233
      end
      i64.xor
      global.set 1
      global.set 1
    end
    unreachable
  )
  (func (;1;) (type 1) (result i32)
    global.get 2
  )
  (func (;2;) (type 0) (param i64)
    (local i64 exnref funcref)
    block (result i32) ;; label = @1
      local.get 2
      loop (result exnref) ;; label = @2
        local.get 1
        ref.null extern
        block ;; label = @3
          call 0
          unreachable
        end
        drop
        global.set 1
        ref.null exn
      end
      drop
      drop
      i32.const 32767
    end
    global.set 0
  )
)
