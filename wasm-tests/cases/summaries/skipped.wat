;; Both names turn the summaries off.
;; flags: -O1 --skip-pass inline,summaries
;; flags: -O1 --skip-pass inline,callee-bits
;; in: masked
;; has: i32.and
(module
  (import "env" "log" (func $log (param i32)))
  (func $byte (export "byte") (param $x i32) (result i32)
    (call $log (local.get $x))
    (i32.shr_u (local.get $x) (i32.const 24)))
  (func (export "masked") (param $x i32) (result i32)
    (i32.and (call $byte (local.get $x)) (i32.const 255))))
