;; What scripts/quickstart.sh optimizes: three small functions with a much better form.
(module
  ;; Counts the bits that are set, one at a time.
  (func $count_bits (export "count_bits") (param $x i32) (result i32) (local $count i32)
    (block $done
      (loop $next
        (br_if $done (i32.eqz (local.get $x)))
        (local.set $count (i32.add (local.get $count) (i32.and (local.get $x) (i32.const 1))))
        (local.set $x (i32.shr_u (local.get $x) (i32.const 1)))
        (br $next)))
    (local.get $count))

  ;; Checks a bound that the check before it implies.
  (func $digit_value (export "digit_value") (param $c i32) (result i32)
    (if (i32.ge_u (i32.sub (local.get $c) (i32.const 48)) (i32.const 10))
      (then (return (i32.const -1))))
    (if (i32.gt_u (local.get $c) (i32.const 127))
      (then (unreachable)))
    (i32.and (local.get $c) (i32.const 15)))

  ;; Spells out an exclusive or.
  (func $differences (export "differences") (param $a i32) (param $b i32) (result i32)
    (i32.sub
      (i32.or (local.get $a) (local.get $b))
      (i32.and (local.get $a) (local.get $b)))))
