;; A value that is in memory on every edge is loaded once, after the merge, and where it is used.
;; flags: -Os
;; flags: -Oz --prove
;; counter: steps_unproved == 0
;; in: grow
;; counter: values_reloaded >= 1
;; lacks: local.set
;; lacks: local.tee
;; run: grow 0..8
;; run: grow 65524..65537
;; in: changed_after_load
;; count: 2 i32.load
;; has: local.tee
;; run: changed_after_load 0..8 0..8
;; in: reached_by_wrapping
;; run: reached_by_wrapping -4 0 1 => 0
;; run: reached_by_wrapping -4..0 0..1 0..1
;; in: sunk
;; lacks: local.set
;; run: sunk 65520..65537 0..1
;; in: trap_comes_first
;; run: trap_comes_first 65536 0 => trap
;; run: trap_comes_first 0 0..1
(module
  (import "env" "change" (func $change (param i32)))
  (memory (export "memory") 1)
  (global $seen (export "seen") (mut i32) (i32.const 0))
  (data (i32.const 0) "\00\00\00\00\07\00\00\00\03")
  (func (export "grow") (param $p i32) (result i32) (local $length i32)
    (if (i32.eqz (local.tee $length (i32.load offset=8 (local.get $p))))
      (then (call $change (local.get $p)) (local.set $length (i32.load offset=8 (local.get $p)))))
    (i32.add (i32.load8_u (local.get $p)) (local.get $length)))
  (func (export "changed_after_load") (param $p i32) (param $q i32) (result i32) (local $length i32)
    (if (i32.eqz (local.tee $length (i32.load (local.get $p))))
      (then
        (call $change (local.get $p))
        (local.set $length (i32.load (local.get $p)))
        (i32.store8 (local.get $q) (i32.const 9))))
    (local.get $length))
  (func (export "reached_by_wrapping") (param $p i32) (param $a i32) (param $b i32) (result i32) (local $v i32)
    (if (local.get $b)
      (then
        (if (local.get $a)
          (then (i32.store offset=4 (local.get $p) (local.get $v)))
          (else (i32.store (i32.add (local.get $p) (i32.const 4)) (local.get $v))))
        (global.set $seen (local.get $a)))
      (else (local.set $v (i32.load offset=4 (local.get $p)))))
    (local.get $v))
  (func (export "sunk") (param $p i32) (param $c i32) (local $early i32)
    (i32.store offset=8 (local.get $p) (local.get $c))
    (local.set $early (i32.load (local.get $p)))
    (if (local.get $c) (then (call $change (local.get $early)))))
  (func (export "trap_comes_first") (param $p i32) (param $c i32) (local $early i32)
    (local.set $early (i32.load (local.get $p)))
    (if (local.get $c) (then (call $change (local.get $early))))))
