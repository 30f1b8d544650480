;; A short function that the module calls may be part of a loop's trip, so it is held to a loop's terms.
;; flags: -O2 --keep-function-indices --skip-pass keep-kernels
;; flags: -Os --keep-function-indices --skip-pass keep-kernels
;; in: $next
;; lacks: select
;; lacks: i32.mul
;; has: br_if
;; in: only_exported
;; lacks: if
;; lacks: br_if
;; run: only_exported 997..1002
;; run: walk 995 9
(module
  (func $next (param $x i32) (result i32)
    (if (result i32) (i32.eq (local.get $x) (i32.const 999))
      (then (i32.const 0))
      (else (i32.add (local.get $x) (i32.const 1)))))
  (func (export "only_exported") (param $x i32) (result i32)
    (if (result i32) (i32.eq (local.get $x) (i32.const 999))
      (then (i32.const 0))
      (else (i32.add (local.get $x) (i32.const 1)))))
  (func (export "walk") (param $x i32) (param $n i32) (result i32)
    (loop $again
      (local.set $x (call $next (call $next (local.get $x))))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $x)))
