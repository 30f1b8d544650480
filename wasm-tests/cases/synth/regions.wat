;; Branches and tables that are formulas, and some that are not.
;; flags: -Oz
;; counter: synth_regions_replaced >= 4
;; run: linear_table 0..9
;; run: linear_table *
;; run: member 0..24
;; run: member *
;; run: two_results * *
;; run: range_chain 40..70
;; run: guarded_division * *
;; run: arm_with_effect 0..5
;; run: value_escapes * *
(module
  (import "host" "note" (func $note (param i32)))

  ;; in: linear_table
  ;; lacks: br_table
  ;; size: 18
  (func (export "linear_table") (param $x i32) (result i32)
    (block $other (block $4 (block $3 (block $2 (block $1 (block $0
      (br_table $0 $1 $2 $3 $4 $other (local.get $x)))
      (return (i32.const 7))) (return (i32.const 12))) (return (i32.const 17)))
      (return (i32.const 22))) (return (i32.const 27)))
    (i32.const -9))

  ;; Two exits: the choice between them is the result.
  ;; in: member
  ;; lacks: br_table
  (func (export "member") (param $x i32)
    (block $no
      (block $yes
        (br_table $no $yes $no $no $yes $yes $no $no $no $yes $no $yes $no $no $no $no $no $yes $no
          (local.get $x)))
      (call $note (local.get $x))))

  ;; in: two_results
  ;; lacks: if
  ;; lacks: select
  (func (export "two_results") (param $x i32) (param $y i32)
    (local $a i32) (local $b i32)
    (if (i32.eq (local.get $x) (local.get $y))
      (then (local.set $a (i32.shl (local.get $x) (i32.const 1))) (local.set $b (i32.const 0)))
      (else (local.set $a (i32.add (local.get $x) (local.get $y)))
            (local.set $b (i32.xor (local.get $x) (local.get $y)))))
    (call $note (local.get $a))
    (call $note (local.get $b)))

  ;; in: range_chain
  ;; count: 1 i32.const 3
  (func (export "range_chain") (param $x i32)
    (block $no
      (block $yes
        (br_if $yes (i32.eq (local.get $x) (i32.const 48)))
        (br_if $yes (i32.eq (local.get $x) (i32.const 49)))
        (br_if $no (i32.ne (local.get $x) (i32.const 50))))
      (call $note (i32.const 9))))

  ;; in: guarded_division
  ;; lacks: select
  (func (export "guarded_division") (param $x i32) (param $y i32) (result i32)
    (if (result i32) (local.get $y)
      (then (i32.div_u (local.get $x) (local.get $y))) (else (i32.const 0))))

  ;; in: arm_with_effect
  ;; has: call $note
  (func (export "arm_with_effect") (param $x i32) (result i32)
    (block $other (block $2 (block $1 (block $0 (br_table $0 $1 $2 $other (local.get $x)))
      (return (i32.const 10))) (call $note (i32.const 1)) (return (i32.const 11)))
      (return (i32.const 12)))
    (i32.const 0))

  (func (export "value_escapes") (param $x i32) (param $y i32)
    (block $no
      (br_if $no (i32.lt_s (local.get $x) (i32.const 0)))
      (br_if $no (i32.gt_s (local.tee $y (i32.mul (local.get $x) (local.get $y))) (i32.const 9)))
      (call $note (local.get $y)))))
