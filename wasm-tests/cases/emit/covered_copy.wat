;; Three paths copy $second to $result. The last two share one copy in front of the loop, which
;; serves the first too. That one must still not move up to where $first is in the same local.
;; flags: -O1 --skip-pass layout
;; flags: -O2
;; flags: -Oz
;; run: f 0..40
(module
  (import "env" "use" (func $use (param i32)))
  (import "env" "note" (func $note (param i32 i32)))
  (func (export "f") (param $x i32) (result i32)
    (local $first i32) (local $second i32) (local $result i32)
    (local.set $first (i32.mul (local.get $x) (i32.const 3)))
    (local.set $second (i32.mul (local.get $x) (i32.const 5)))
    (call $note (local.get $second) (local.get $first))
    (block $done
      (if (i32.eq (local.get $x) (i32.const 1))
        (then
          (call $use (local.get $first))
          (local.set $x (i32.eqz (local.get $first)))
          (local.set $result (local.get $first))
          (br $done)))
      (block $after
        (block $late
          (block $early
            (br_if $after (i32.eq (local.get $x) (i32.const 2)))
            (loop $again
              (call $use (local.get $second))
              (br_if $early (i32.and (local.get $x) (i32.const 4)))
              (call $use (local.get $x))
              (br_if $late (i32.and (local.get $x) (i32.const 8)))
              (br_if $again (local.tee $x (i32.shr_u (local.get $x) (i32.const 4)))))
            (br $after))
          (local.set $x (i32.clz (local.get $x)))
          (local.set $result (local.get $second))
          (br $done))
        (local.set $x (i32.ctz (local.get $x)))
        (local.set $result (local.get $second))
        (br $done))
      (local.set $x (i32.popcnt (local.get $x)))
      (local.set $result (local.get $second)))
    (call $use (local.get $x))
    (if (local.get $result) (then (call $note (local.get $result) (local.get $result))))
    (local.get $result)))
