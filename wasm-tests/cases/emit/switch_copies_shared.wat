;; For size, one copy before a switch serves the two arms that set the same constant.
;; flags: -Oz
;; count: 1 i32.const 77
;; run: f *
(module
  (import "env" "step" (func $step (param i32 i32)))
  (func (export "f") (param $code i32) (result i32) (local $mode i32) (local $other i32) (local $operation i32)
    (loop $next
      (local.set $operation (i32.and (local.get $code) (i32.const 15)))
      (local.set $code (i32.shr_u (local.get $code) (i32.const 4)))
      (block $join (block $a (block $b (block $c (block $d (block $e (block $f (block $g (block $h
        (br_table $a $b $c $d $e $f $g $h (local.get $operation)))
        (local.set $mode (i32.eqz (local.get $code))) (local.set $other (i32.const 1)) (br $join))
        (call $step (i32.const 1) (local.get $code)) (local.set $mode (i32.const 77)) (local.set $other (i32.const 2)) (br $join))
        (call $step (local.get $code) (i32.const 2)) (local.set $mode (i32.const 77)) (local.set $other (i32.const 3)) (br $join))
        (local.set $mode (i32.add (local.get $code) (i32.const 9))) (local.set $other (i32.const 4)) (br $join))
        (local.set $mode (i32.mul (local.get $code) (local.get $code))) (local.set $other (i32.const 5)) (br $join))
        (local.set $mode (i32.clz (local.get $code))) (local.set $other (i32.const 6)) (br $join))
        (local.set $mode (i32.ctz (local.get $code))) (local.set $other (i32.const 7)) (br $join))
        (local.set $mode (i32.popcnt (local.get $code))) (local.set $other (i32.const 2)))
      (call $step (local.get $mode) (i32.const 0))
      (call $step (local.get $other) (local.get $mode))
      (br_if $next (local.get $code)))
    (local.get $code)))
