;; Sums the array once, and doubles the sum.
(module
  (memory (export "memory") 1)
  (func (export "f") (result i32) (local $at i32) (local $sum i32)
    (local.set $at (i32.const 64))
    (loop $next
      (local.set $sum (i32.add (local.get $sum) (i32.load (local.get $at))))
      (local.set $at (i32.add (local.get $at) (i32.const 4)))
      (br_if $next (i32.ne (local.get $at) (i32.const 80))))
    (i32.mul (local.get $sum) (i32.const 2))))
