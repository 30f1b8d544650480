;; The module that profiles, source maps and cache entries are about.
(module
  (import "wasi_snapshot_preview1" "fd_write" (func (param i32 i32 i32 i32) (result i32)))
  (memory (export "memory") 1)
  (func $odd (export "odd") (param $n i32) (result i32) (local $found i32)
    (loop $next
      (if (i32.and (local.get $n) (i32.const 1))
        (then (local.set $found (i32.add (local.get $found) (i32.const 1)))))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $found))
  (func (export "either") (param i32 i32) (result i32) (local i32)
    (local.set 2 (i32.and (local.get 0) (i32.const 4099)))
    (i32.sub (i32.add (local.get 2) (local.get 1)) (i32.and (local.get 2) (local.get 1))))
  (func (export "wide") (param i64 i64) (result i64)
    (i64.sub
      (i64.add (i64.mul (local.get 0) (i64.const 3)) (i64.xor (local.get 1) (local.get 0)))
      (i64.shl (local.get 0) (i64.const 1))))
  (func (export "store") (param i32 i32)
    (nop)
    (i32.store (local.get 0) (i32.div_u (i32.add (local.get 1) (i32.const 0)) (local.get 0))))
  (func (export "_start")
    (drop (call $odd (i32.load (i32.const 0)))))
  (data (i32.const 0) "\09"))
