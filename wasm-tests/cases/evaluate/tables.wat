;; A br_table takes over the arithmetic in front of it if all large operands go one way.
;; flags: -O1
;; run: subtraction -3..9
;; run: niche -3..9
;; run: far_cases 995..1005
;; run: low_bits *
(module
  (import "env" "log" (func $log (param i32)))
  ;; in: subtraction
  ;; lacks: i32.sub
  (func (export "subtraction") (param $x i32)
    (block $other (block $two (block $one
      (br_table $one $two $one $other (i32.sub (local.get $x) (i32.const 1))))
      (call $log (i32.const 1)))
      (call $log (i32.const 2))))
  ;; in: niche
  ;; lacks: select
  (func (export "niche") (param $x i32) (local $tag i32)
    (block $other (block $two (block $one
      (br_table $one $two $other $one
        (select (i32.const 1) (local.tee $tag (i32.sub (local.get $x) (i32.const 2)))
                (i32.ge_u (local.get $tag) (i32.const 4)))))
      (call $log (i32.const 1)))
      (call $log (i32.const 2))))
  ;; in: far_cases
  ;; has: i32.sub
  (func (export "far_cases") (param $x i32)
    (block $other (block $two (block $one
      (br_table $one $two $one $other (i32.sub (local.get $x) (i32.const 1000))))
      (call $log (i32.const 1)))
      (call $log (i32.const 2))))
  ;; in: low_bits
  ;; has: i32.and
  (func (export "low_bits") (param $x i32)
    (block $other (block $two (block $one
      (br_table $one $two $one $other (i32.and (local.get $x) (i32.const 3))))
      (call $log (i32.const 1)))
      (call $log (i32.const 2)))))
