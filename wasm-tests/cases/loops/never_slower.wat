;; In a loop, a form that saves bytes and costs time in engines is left to -Oz.
;; flags: -O1
;; flags: -O2
;; flags: -Os
;; flags: -O2 --prove
;; in: ring
;; lacks: select
;; lacks: i32.mul
;; in: countdown
;; lacks: select
;; in: crc
;; lacks: i32.mul
;; lacks: i32.ctz
;; in: scaled
;; has: i32.and
;; in: invariant
;; count: 2 i32.shl
;; in: straight
;; has: select
;; in: *
;; has: call $kernel
;; lacks: call $leaf
;; run: ring 1..70
;; run: countdown 1..40
;; run: crc 1..40
;; run: scaled 1..40
;; run: invariant 1..9 3
;; run: straight *
;; run: entry 1..3
(module
  (memory (export "memory") 1)
  (func (export "ring") (param $n i32) (result i32) (local $i i32) (local $sum i32)
    (loop $next
      (local.set $sum (i32.add (local.get $sum) (i32.load8_u (local.get $i))))
      (if (i32.eq (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 61))
        (then (local.set $i (i32.const 0))))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (i32.add (local.get $i) (local.get $sum)))
  (func (export "countdown") (param $n i32) (result i32) (local $x i32)
    (loop $next
      (i32.store8 (local.get $x) (local.get $n))
      (local.set $x (if (result i32) (local.get $x) (then (i32.sub (local.get $x) (i32.const 1))) (else (i32.const 999))))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $x))
  (func (export "crc") (param $n i32) (result i32) (local $crc i32) (local $half i32)
    (local.set $crc (local.get $n))
    (loop $next
      (local.set $crc
        (select (i32.xor (local.tee $half (i32.shr_u (local.get $crc) (i32.const 1))) (i32.const 0xedb88320))
          (local.get $half) (i32.and (local.get $crc) (i32.const 1))))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $crc))
  (func (export "scaled") (param $n i32) (result i32) (local $x i32)
    (loop $next
      (local.set $x (i32.add (local.get $n) (i32.load (i32.shl (i32.and (local.get $x) (i32.const 255)) (i32.const 2)))))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $x))
  (func (export "invariant") (param $n i32) (param $row i32) (result i32) (local $base i32)
    (local.set $base (i32.add (i32.shl (local.get $row) (i32.const 2)) (i32.load (i32.const 0))))
    (loop $next
      (i32.store (i32.add (local.get $base) (i32.shl (local.get $n) (i32.const 2))) (local.get $n))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (i32.const 0))
  (func (export "straight") (param $x i32) (result i32)
    (if (result i32) (local.get $x) (then (i32.sub (local.get $x) (i32.const 1))) (else (i32.const 999))))
  (func $kernel (param $p i32)
    (loop $next
      (i32.store (local.get $p) (i32.add (i32.load (local.get $p)) (local.get $p)))
      (br_if $next (i32.lt_u (local.tee $p (i32.add (local.get $p) (i32.const 4))) (i32.const 4096)))))
  (func $leaf (param $n i32) (i32.store offset=8192 (local.get $n) (local.get $n)))
  (func (export "entry") (param $n i32)
    (loop $frame
      (call $kernel (local.get $n))
      (call $leaf (local.get $n))
      (br_if $frame (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))))
