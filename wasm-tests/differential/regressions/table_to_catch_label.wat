;; A br_table whose labels are shared with catch clauses.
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
    (local i32 i32 i32 i64 i64)
    block ;; label = @1
      block ;; label = @2
        block ;; label = @3
          local.get 1
          i32.const 3
          i32.and
          br_table 0 (;@3;) 1 (;@2;)
        end
        block ;; label = @3
          block ;; label = @4
            try_table (catch_all 0 (;@4;)) (catch_all 3 (;@1;)) ;; label = @5
            end
            br 1 (;@3;)
          end
          block ;; label = @4
            block (type 4) (result i32 i64) ;; label = @5
              try_table (catch 2 0 (;@5;)) (catch_all 2 (;@3;)) ;; label = @6
              end
              br 1 (;@4;)
            end
            local.set 4
            local.set 0
          end
        end
      end
    end
    unreachable
  )
)
