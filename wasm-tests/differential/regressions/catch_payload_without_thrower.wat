;; A handler takes a payload, but nothing can reach it.
;; flags: --roundtrip
(module
  (type (;0;) (func (param i32)))
  (type (;1;) (func))
  (type (;2;) (func (param i32 i64)))
  (type (;3;) (func (param i32) (result i32)))
  (type (;4;) (func (result i32 i64)))
  (import "env" "tag" (tag (;0;) (type 0) (param i32)))
  (tag (;1;) (type 1))
  (tag (;2;) (type 2) (param i32 i64))
  (func (;0;) (type 3) (param i32) (result i32)
    (local i32 i32 i64 exnref i64 i32)
    block ;; label = @1
      block ;; label = @2
        try_table (catch_all 0 (;@2;)) ;; label = @3
        end
        br 1 (;@1;)
      end
      block ;; label = @2
        block (type 4) (result i32 i64) ;; label = @3
          try_table (catch 2 0 (;@3;)) ;; label = @4
          end
          br 1 (;@2;)
        end
        local.set 5
        local.set 6
      end
    end
    i32.const 0
    local.get 6
    i32.sub
  )
)
