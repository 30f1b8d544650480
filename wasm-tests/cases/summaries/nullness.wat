;; A reference that no caller or callee ever makes null needs no test.
;; flags: -O1 -g --skip-pass inline
;; flags: -O1 -g --skip-pass inline --prove
(module
  (type $box (struct (field i32)))
  (import "env" "log" (func $log (param i32)))
  (func $make (param $x i32) (result (ref null $box))
    (call $log (local.get $x))
    (struct.new $box (local.get $x)))
  (func $find (param $x i32) (result (ref null $box))
    (if (result (ref null $box)) (local.get $x) (then (call $make (local.get $x))) (else (ref.null $box))))
  ;; in: $gets_boxes
  ;; lacks: i32.const 77
  (func $gets_boxes (param $box (ref null $box))
    (if (ref.is_null (local.get $box)) (then (call $log (i32.const 77))))
    (call $log (struct.get $box 0 (local.get $box))))
  ;; in: $gets_either
  ;; has: i32.const 77
  (func $gets_either (param $box (ref null $box))
    (if (ref.is_null (local.get $box)) (then (call $log (i32.const 77))))
    (call $log (i32.const 1)))
  ;; in: f
  ;; lacks: i32.const 77
  (func (export "f") (param $x i32)
    (if (ref.is_null (call $make (local.get $x))) (then (call $log (i32.const 77))))
    (call $gets_boxes (call $make (local.get $x)))
    (call $gets_either (call $find (local.get $x)))))
