;; What a callee throws, delegates or catches at its own label ends up where it did before.
;; flags: -O1 --skip-pass keep-kernels
;; flags: -O1 --prove --skip-pass keep-kernels
;; flags: -O3 --skip-pass keep-kernels
;; counter: calls_inlined == 4
(module
  (tag $small (param i32))
  (tag $large (param i32))
  (func $delegates (param $x i32) (result i32)
    try
      try
        (if (local.get $x) (then (throw $small (local.get $x))))
      delegate 1
    catch $small
      (return (i32.const -1))
    end
    (i32.const 5))
  ;; run: delegated 0 => 5
  ;; run: delegated 3 => 103
  (func (export "delegated") (param $x i32) (result i32)
    try (result i32)
      (call $delegates (local.get $x))
    catch $small
      (i32.add (i32.const 100))
    end)
  (func $rethrows (param $x i32) (result i32)
    try
      (throw $large (local.get $x))
    catch_all
      (if (i32.eqz (local.get $x)) (then (return (i32.const 6))))
      rethrow 0
    end
    (i32.const -1))
  ;; The call stands in a catch arm, whose own exception must not be the one rethrown.
  ;; run: rethrown 0 => 6
  ;; run: rethrown 3 => 203
  (func (export "rethrown") (param $x i32) (result i32)
    try (result i32)
      try (result i32)
        (throw $small (i32.const 1))
      catch_all
        (call $rethrows (local.get $x))
      end
    catch $large
      (i32.add (i32.const 200))
    end)
  (func $counts (param $x i32) (result i32) (local $seen i32)
    try
      (local.set $seen (i32.add (local.get $seen) (i32.const 1)))
      (if (i32.and (local.get $x) (i32.const 1)) (then (throw $small (local.get $x))))
      (local.set $seen (i32.add (local.get $seen) (i32.const 10)))
    catch_all
    end
    (local.get $seen))
  ;; A local that a handler reads starts as zero on every call.
  ;; run: counted 4 => 24
  (func (export "counted") (param $x i32) (result i32) (local $sum i32)
    (loop $next
      (local.set $sum (i32.add (call $counts (local.get $x)) (local.get $sum)))
      (br_if $next (local.tee $x (i32.sub (local.get $x) (i32.const 1)))))
    (local.get $sum))
  (func $escapes (param $x i32)
    try
      (if (local.get $x) (then (throw $large (local.get $x))))
    delegate 0)
  ;; run: escaped 0 => 8
  ;; run: escaped 1 => throw
  (func (export "escaped") (param $x i32) (result i32)
    (call $escapes (local.get $x))
    (i32.const 8)))
