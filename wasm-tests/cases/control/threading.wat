;; An edge that decides the next branch goes past it.
;; flags: -O1
(module
  (import "env" "left" (func $left (param i32)))
  (import "env" "right" (func $right (param i32)))
  ;; in: tag
  ;; lacks: i32.const 5
  ;; count: 1 if
  (func (export "tag") (param $x i32) (local $tag i32) (local $payload i32)
    (if (local.get $x)
      (then (call $left (i32.const 1)) (local.set $tag (i32.const 5)) (local.set $payload (local.get $x)))
      (else (call $right (i32.const 2)) (local.set $tag (i32.const 9)) (local.set $payload (i32.const 3))))
    (if (i32.eq (local.get $tag) (i32.const 5))
      (then (call $right (local.get $payload)))
      (else (call $left (local.get $payload)))))
  ;; The call between must run on both paths.
  ;; in: effect_between
  ;; count: 1 i32.const 77
  ;; count: 2 i32.const 5
  (func (export "effect_between") (param $x i32) (local $tag i32)
    (if (local.get $x)
      (then (call $left (i32.const 1)) (local.set $tag (i32.const 5)))
      (else (call $right (i32.const 2)) (local.set $tag (i32.const 9))))
    (call $left (i32.const 77))
    (if (i32.eq (local.get $tag) (i32.const 5)) (then (call $right (i32.const 3))))))
