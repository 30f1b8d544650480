;; A block that one branch leads to moves up behind it and becomes an if.
;; flags: -O1
(module
  (import "env" "fail" (func $fail (param i32)))
  (import "env" "work" (func $work))
  ;; in: failure_at_the_end
  ;; lacks: block
  ;; lacks: return
  (func (export "failure_at_the_end") (param $x i32)
    (block $failed
      (br_if $failed (local.get $x))
      (call $work)
      (return))
    (call $fail (local.get $x))
    (unreachable))
  ;; Two branches lead there, so it needs its label.
  ;; in: shared_failure
  ;; count: 1 unreachable
  (func (export "shared_failure") (param $x i32) (param $y i32)
    (block $failed
      (br_if $failed (local.get $x))
      (call $work)
      (br_if $failed (local.get $y))
      (call $work)
      (return))
    (call $fail (local.get $x))
    (unreachable)))
