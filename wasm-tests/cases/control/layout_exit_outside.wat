;; Code that has left a loop stays out of it, though it would save a block inside.
;; flags: -O3
;; has: end end local.get $x call $finish
;; lacks: return
;; run: f 0..8
(module
  (import "env" "step" (func $step (param i32)))
  (import "env" "finish" (func $finish (param i32)))
  (func (export "f") (param $x i32)
    (block $found
      (loop $again
        (if (i32.and (local.get $x) (i32.const 1))
          (then (call $step (i32.const 0)) (br_if $found (i32.and (local.get $x) (i32.const 2)))))
        (call $step (local.get $x))
        (local.set $x (i32.add (local.get $x) (i32.const 1)))
        (br $again)))
    (call $finish (local.get $x))))
