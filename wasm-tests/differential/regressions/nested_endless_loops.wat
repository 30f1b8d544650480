;; Endless loops within endless loops, with nothing but jumps in them.
;; flags: -O1
(module
  (type (;0;) (func (result i32)))
  (type (;1;) (func))
  (func (;0;) (type 0) (result i32)
    (local i32 i32 i64 i32 i32 i32 i32 i32 i64 i32 i32 i32 i32 i32 i32 i32 i32 i32 i64)
    loop (result i32) ;; label = @1
      block ;; label = @2
        local.get 6
        br_if 0 (;@2;)
        local.get 5
        i32.const 0
        i32.eq
        local.set 15
        loop ;; label = @3
          block ;; label = @4
            block ;; label = @5
              local.get 12
              br_if 0 (;@5;)
              block ;; label = @6
                local.get 15
                br_if 0 (;@6;)
                br 2 (;@4;)
              end
              i32.const 3
              local.set 6
              block ;; label = @6
                loop ;; label = @7
                  local.get 6
                  br_if 1 (;@6;)
                  i32.const 0
                  local.set 6
                  br 0 (;@7;)
                end
              end
              unreachable
            end
          end
          i32.const 1
          local.set 12
          br 0 (;@3;)
        end
      end
      i32.const 1
      local.set 6
      br 0 (;@1;)
    end
  )
  (func (;1;) (type 1))
)
