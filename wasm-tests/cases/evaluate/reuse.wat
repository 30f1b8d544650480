;; A value at hand is reused only where the local costs less than computing it again.
;; flags: -O1
(module
  (import "env" "log" (func $log (param i32)))
  ;; in: across_blocks
  ;; count: 1 i32.mul
  (func (export "across_blocks") (param $x i32) (param $y i32)
    (call $log (i32.mul (local.get $x) (i32.xor (local.get $y) (i32.const 77))))
    (if (local.get $x)
      (then (call $log (i32.mul (i32.xor (local.get $y) (i32.const 77)) (local.get $x))))))
  ;; in: too_cheap
  ;; count: 2 i32.clz
  (func (export "too_cheap") (param $x i32)
    (call $log (i32.clz (local.get $x)))
    (call $log (i32.clz (local.get $x)))))
