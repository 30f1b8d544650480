;; A catch label that takes an exception reference must keep its type.
;; flags: -O1
(module
  (type (;0;) (func (param i32)))
  (type (;1;) (func))
  (type (;2;) (func (param i32 i64)))
  (type (;3;) (func (param i32 i32) (result i32)))
  (type (;4;) (func (result i32 i64)))
  (import "env" "tag" (tag (;0;) (type 0) (param i32)))
  (tag (;1;) (type 1))
  (tag (;2;) (type 2) (param i32 i64))
  (func (;0;) (type 3) (param i32 i32) (result i32)
    (local i32 i32 exnref i32 i32 i32 i32 i64 i32 i32 exnref i32 i64)
    block ;; label = @1
      block (result exnref) ;; label = @2
        try_table (catch_all_ref 0 (;@2;)) ;; label = @3
          block ;; label = @4
            block ;; label = @5
              block (type 4) (result i32 i64) ;; label = @6
                try_table (catch 2 0 (;@6;)) (catch_all 2 (;@4;)) ;; label = @7
                end
                br 1 (;@5;)
              end
              local.set 9
              local.set 0
              block ;; label = @6
                try_table (catch_all 0 (;@6;)) ;; label = @7
                end
              end
            end
          end
        end
        br 1 (;@1;)
      end
      unreachable
    end
    unreachable
  )
)
