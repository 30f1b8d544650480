;; What has left an inner loop still varies in the outer one, and so does the load that it needs.
;; flags: -O3
;; counter: values_hoisted >= 1
;; run: f 3 5 => 90482
;; run: f 1..4 0..9
(module
  (memory (export "memory") 1)
  (func (export "f") (param $n i32) (param $k i32) (result i32)
    (local $i i32) (local $loaded i32) (local $x i32) (local $sum i32)
    (loop $outer
      (local.set $loaded (i32.load (i32.const 0)))
      (local.set $i (local.get $k))
      (loop $inner
        (local.set $x (i32.xor (i32.mul (local.get $loaded) (local.get $k)) (i32.const 77)))
        (i32.store offset=1024 (local.get $i) (local.get $x))
        (br_if $inner (local.tee $i (i32.load offset=64 (local.get $i)))))
      (i32.store (i32.const 0) (local.get $x))
      (local.set $sum (i32.add (i32.mul (local.get $sum) (i32.const 31)) (local.get $x)))
      (br_if $outer (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $sum)))
