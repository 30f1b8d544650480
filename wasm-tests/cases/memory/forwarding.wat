;; Loads whose value is known, and what makes it unknown again.
;; flags: -O1 --skip-pass keep-kernels
(module
  (import "env" "log" (func $log (param i32)))
  (memory (export "memory") 1)
  ;; Sprokholt's listing 5.14.
  ;; in: read_back
  ;; has: i32.const 1337
  ;; lacks: i32.load
  (func (export "read_back") (param $p i32) (result i32)
    (i32.store offset=4 (local.get $p) (i32.const 1336))
    (i32.add (i32.load offset=4 (local.get $p)) (i32.const 1)))
  ;; in: one_byte
  ;; has: i32.const -2
  (func (export "one_byte") (param $p i32) (result i32)
    (i32.store (local.get $p) (i32.const 0x12fe34))
    (i32.load8_s offset=1 (local.get $p)))
  ;; in: past_merge_and_loop
  ;; lacks: i32.load
  (func (export "past_merge_and_loop") (param $p i32) (param $n i32) (result i32)
    (i32.store (local.get $p) (i32.const 5))
    (if (i32.and (local.get $n) (i32.const 8)) (then (i32.store offset=4 (local.get $p) (local.get $n))))
    (loop $next
      (i32.store offset=8 (local.get $p) (local.get $n))
      (br_if $next (local.tee $n (i32.shr_u (local.get $n) (i32.const 8)))))
    (i32.load (local.get $p)))
  ;; in: written_by_loop
  ;; has: i32.load
  (func (export "written_by_loop") (param $p i32) (param $n i32) (result i32) (local $seen i32)
    (i32.store (local.get $p) (i32.const 5))
    (loop $next
      (local.set $seen (i32.load (local.get $p)))
      (i32.store8 offset=3 (local.get $p) (local.get $n))
      (br_if $next (local.tee $n (i32.shr_u (local.get $n) (i32.const 8)))))
    (local.get $seen))
  ;; in: other_pointer
  ;; has: i32.load
  (func (export "other_pointer") (param $p i32) (param $q i32) (result i32)
    (i32.store (local.get $p) (i32.const 5))
    (i32.store (local.get $q) (i32.const 6))
    (i32.load (local.get $p)))
  ;; in: after_call
  ;; has: i32.load
  (func (export "after_call") (param $p i32) (result i32)
    (i32.store (local.get $p) (i32.const 5))
    (call $log (local.get $p))
    (i32.load (local.get $p)))
  ;; The same place if both succeed, but only the load traps when the sum wraps.
  ;; in: wrapping_store
  ;; has: i32.load
  (func (export "wrapping_store") (param $p i32) (result i32)
    (i32.store (i32.add (local.get $p) (i32.const 8)) (i32.const 5))
    (i32.load offset=8 (local.get $p)))
  ;; in: unused_but_proved
  ;; count: 1 i32.load
  (func (export "unused_but_proved") (param $p i32)
    (drop (i32.load offset=8 (local.get $p)))
    (drop (i32.load offset=4 (local.get $p)))))
