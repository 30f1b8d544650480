;; Catch clauses aimed at loop heads, with nothing that throws.
;; flags: -O1
(module
  (rec
    (type (;0;) (sub (func)))
    (type (;1;) (func (param i32)))
    (type (;2;) (sub (func)))
    (type (;3;) (sub (struct (field i16) (field (mut i16)) (field i16) (field (mut i64)) (field (mut arrayref)) (field i32) (field i16) (field (mut i8)) (field (mut i64)) (field i8) (field (mut i32)) (field i16) (field i8) (field i64))))
    (type (;4;) (sub (func (result i64 i64))))
    (type (;5;) (struct (field (mut i16)) (field (mut i16)) (field (mut i16)) (field (mut (ref null 1))) (field i16) (field (mut i64)) (field (mut i64)) (field i16)))
    (type (;6;) (struct (field i32) (field (mut i16)) (field i64) (field i32) (field (mut i8)) (field (mut i16)) (field (mut i16)) (field (mut i8)) (field i8) (field i8) (field (mut i32)) (field (mut i8)) (field (mut nullexternref)) (field i32) (field i32) (field (mut i8)) (field i32) (field i16) (field (mut i64))))
    (type (;7;) (sub (array (mut i64))))
  )
  (memory (;0;) 0 2)
  (global (;0;) i64 i64.const -8417202235016218925 i64.const -1374364742168999740 i64.const -1647188325490189626 i64.const 3303814302772723676 i64.const -1040572016307825135 i64.const -865598275819144974 i64.sub i64.const -4187087352886901033 i64.sub i64.const 7144214368204167302 i64.mul i64.mul i64.mul i64.sub i64.sub)
  (global (;1;) (mut i64) i64.const 0)
  (global (;2;) (mut i32) i32.const 0)
  (export "e2" (func 2))
  (func (;0;) (type 0)
    (local i64 i64 i32)
    i64.const 0
    loop (type 0) ;; label = @1
      local.get 0
      memory.size
      global.get 0
      loop (result i32) ;; label = @2
        ref.null 1
        i64.const -4285086228104083546
        i64.extend16_s
        local.tee 0
        i32.const 0
        try_table (type 0) (catch_all 0 (;@2;)) (catch_all 1 (;@1;)) (catch_all 2) (catch_all 2) (catch_all 0 (;@2;)) ;; label = @3
          local.get 0
          i64.const 0
          try_table (type 0) (catch_all 3) (catch_all 2 (;@1;)) ;; label = @4
            i32.const 0
            i32.const 0
            br 0 (;@4;)
            i32.const 0
            global.get 1
            unreachable
          end
          i64.xor
          global.set 1
        end
        drop
        global.set 1
        drop
        i32.const -4097
      end
      global.set 2
      global.set 1
      global.set 2
      global.set 1
    end
    drop
  )
  (func (;1;) (type 0))
  (func (;2;) (type 0)
    (local anyref)
    call 0
  )
)
