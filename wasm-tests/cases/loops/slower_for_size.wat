;; -Oz takes the smaller form in a loop too.
;; flags: -Oz
;; in: countdown
;; has: select
;; in: *
;; lacks: call $kernel
;; run: countdown 1..40
;; run: entry 1..3
(module
  (memory (export "memory") 1)
  (func (export "countdown") (param $n i32) (result i32) (local $x i32)
    (loop $next
      (i32.store8 (local.get $x) (local.get $n))
      (local.set $x (if (result i32) (local.get $x) (then (i32.sub (local.get $x) (i32.const 1))) (else (i32.const 999))))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $x))
  (func $kernel (param $p i32)
    (loop $next
      (i32.store (local.get $p) (i32.add (i32.load (local.get $p)) (local.get $p)))
      (br_if $next (i32.lt_u (local.tee $p (i32.add (local.get $p) (i32.const 4))) (i32.const 4096)))))
  (func (export "entry") (param $n i32)
    (loop $frame
      (call $kernel (local.get $n))
      (br_if $frame (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))))
