;; The source of subject.wasm, which the stored cache and profile belong to.
(module
  (import "wasi_snapshot_preview1" "fd_write" (func (param i32 i32 i32 i32) (result i32)))
  (memory (export "memory") 1)
  (func $odd (export "odd") (param $n i32) (result i32) (local $found i32)
    (loop $next
      (if (i32.and (local.get $n) (i32.const 1))
        (then (local.set $found (i32.add (local.get $found) (i32.const 1)))))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $found))
  (func $either (export "either") (param i32 i32) (result i32)
    (i32.sub (i32.add (local.get 0) (local.get 1)) (i32.and (local.get 0) (local.get 1))))
  (func $count (export "count") (param i32) (result i32)
    (i32.popcnt (i32.rotl (local.get 0) (i32.const 13))))
  (func $start (export "_start")
    (i32.store (i32.const 4) (call $odd (i32.load (i32.const 0)))))
  (data (i32.const 0) "\e9\03"))
