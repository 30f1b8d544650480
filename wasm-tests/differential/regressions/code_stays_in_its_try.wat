;; Code must be emitted inside the try that it came from.
;; flags: -O1
(module
  (type (;0;) (func (param i32)))
  (type (;1;) (func (param i32 i32 i64)))
  (import "env" "tag" (tag (;0;) (type 0) (param i32)))
  (func (;0;) (type 1) (param i32 i32 i64)
    (local i32 i32 v128)
    block ;; label = @1
      block ;; label = @2
        block ;; label = @3
          block (result i32) ;; label = @4
            try_table (catch 0 0 (;@4;)) (catch_all 3 (;@1;)) ;; label = @5
            end
            br 1 (;@3;)
          end
          local.set 1
          block ;; label = @4
            try_table (catch_all 0 (;@4;)) (catch_all 2 (;@2;)) ;; label = @5
              unreachable
            end
          end
        end
      end
    end
  )
)
