;; Exceptions in the legacy form.
(module
  (import "env" "risky" (func $risky (param i32) (result i32)))
  (tag $number (param i32))
  (func (export "guard") (param $x i32) (result i32) (local $stage i32)
    try $outer (result i32)
      try
        (local.set $stage (call $risky (local.get $x)))
      delegate $outer
      (call $risky (i32.const 2))
    catch $number
      (i32.add (local.get $stage))
    catch_all
      (if (local.get $x) (then (rethrow $outer)))
      (throw $number (i32.const 1))
    end))
