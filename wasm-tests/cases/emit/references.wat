;; Locals that cannot be null stay so, and branches on null need no check.
;; flags: -O1
;; flags: -O3
;; flags: -Oz
;; flags: -O2 --prove
;; flags: -O1 --keep-locals
;; counter: functions_changed >= 5
;; lacks: ref.as_non_null
(module
  (type $box (struct (field (mut i32))))
  (func $make (export "make") (param i32) (result (ref $box)) (struct.new $box (local.get 0)))
  (func $bump (export "bump") (param (ref $box)) (result i32)
    (struct.set $box 0 (local.get 0) (i32.add (struct.get $box 0 (local.get 0)) (i32.const 1)))
    (struct.get $box 0 (local.get 0)))
  (func $find (export "find") (param i32) (result (ref null $box))
    (if (result (ref null $box)) (local.get 0) (then (call $make (local.get 0))) (else (ref.null $box))))
  ;; run: several_uses 0 => 2
  ;; run: several_uses 5 => 8
  (func (export "several_uses") (param $x i32) (result i32) (local $p (ref $box))
    (local.set $p (call $make (i32.add (local.get $x) (i32.const 0))))
    (drop (call $bump (local.get $p)))
    (if (local.get $x) (then (drop (call $bump (local.get $p)))))
    (call $bump (local.get $p)))
  ;; The block must open after the set, though the branch's condition begins with it.
  ;; run: set_before_block 0 => 3
  ;; run: set_before_block 1 => 3
  ;; run: set_before_block 2 => 6
  (func (export "set_before_block") (param $x i32) (result i32) (local $p (ref $box))
    (local.set $p (call $make (i32.add (local.get $x) (i32.const 0))))
    (block $done
      (block $twice
        (br_table $twice $done $twice (i32.sub (call $bump (local.get $p)) (i32.const 1))))
      (drop (call $bump (local.get $p)))
      (br_if $done (i32.eqz (local.get $x)))
      (drop (call $bump (local.get $p))))
    (call $bump (local.get $p)))
  ;; The first set is dead. Without it the local must be nullable, which struct.get does not mind.
  ;; run: set_in_arms 0 => 14
  ;; run: set_in_arms 1 => 12
  (func (export "set_in_arms") (param $x i32) (result i32) (local $p (ref $box)) (local $q (ref $box))
    (local.set $p (local.tee $q (struct.new_default $box)))
    (if (local.get $x)
      (then (local.set $p (call $make (i32.const 3))) (local.set $q (call $make (i32.const 4))))
      (else (local.set $q (call $find_or_make (local.get $x))) (local.set $p (call $make (i32.const 2)))))
    (i32.mul (struct.get $box 0 (local.get $p)) (struct.get $box 0 (local.get $q))))
  (func $find_or_make (export "find_or_make") (param $x i32) (result (ref $box))
    (block $found (result (ref $box))
      (br_on_non_null $found (call $find (i32.add (i32.add (local.get $x) (i32.const 0)) (i32.const 0))))
      (call $make (i32.const 7))))
  ;; run: on_null 0 => -1
  ;; run: on_null 4 => 5
  (func (export "on_null") (param $x i32) (result i32)
    (block $done (result i32)
      (block $null
        (br $done (call $bump (br_on_null $null
          (call $find (i32.add (i32.add (local.get $x) (i32.const 0)) (i32.const 0)))))))
      (i32.const -1))))
