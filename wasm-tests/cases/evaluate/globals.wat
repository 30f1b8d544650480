;; Liveness of globals: a write is dead only if no call, trap or exit comes before the next.
;; flags: -O1
(module
  (import "env" "log" (func $log (param i32)))
  (memory 1)
  (global $g (export "g") (mut i32) (i32.const 0))
  ;; in: on_both_paths
  ;; lacks: i32.const 41
  (func (export "on_both_paths") (param $c i32)
    (global.set $g (i32.const 41))
    (if (local.get $c)
      (then (global.set $g (i32.const 1)) (call $log (i32.const 1)))
      (else (global.set $g (i32.const 2)))))
  ;; in: on_one_path
  ;; has: i32.const 41
  (func (export "on_one_path") (param $c i32)
    (global.set $g (i32.const 41))
    (if (local.get $c) (then (global.set $g (i32.const 1)))))
  ;; in: before_trap
  ;; has: i32.const 41
  (func (export "before_trap") (param $p i32)
    (global.set $g (i32.const 41))
    (global.set $g (i32.load (local.get $p))))
  ;; in: before_call
  ;; has: i32.const 41
  (func (export "before_call")
    (global.set $g (i32.const 41))
    (call $log (i32.const 0))
    (global.set $g (i32.const 1)))
  ;; in: writes_back
  ;; lacks: global.set
  (func (export "writes_back")
    (global.set $g (global.get $g))))
