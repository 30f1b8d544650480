;; Catch clauses of a try_table in which nothing throws.
;; flags: --roundtrip
(module
  (type (;0;) (func))
  (type (;1;) (func (param i32) (result i32)))
  (tag (;0;) (type 0))
  (func (;0;) (type 1) (param i32) (result i32)
    (local i32 i32 i32 f32 i64 exnref)
    local.get 2
    if ;; label = @1
    else
      block ;; label = @2
        block ;; label = @3
          try_table (catch 0 0 (;@3;)) (catch_all 2 (;@1;)) ;; label = @4
          end
          br 1 (;@2;)
        end
        block ;; label = @3
          block (result exnref) ;; label = @4
            try_table (catch_all_ref 0 (;@4;)) ;; label = @5
            end
            br 1 (;@3;)
          end
          unreachable
        end
      end
    end
    unreachable
  )
)
