;; One instance of each family of rules, in a spelling that no pattern has, and beside it a near miss.
;; flags: -O1
;; flags: -O1 --prove
(module
  ;; in: window
  ;; count: 1 i64.lt_u
  ;; lacks: i32.and
  ;; run: window -41..-38
  ;; run: window 497..502
  (func (export "window") (param $x i64) (result i32)
    (i32.and (i64.lt_s (i64.const -40) (local.get $x)) (i64.le_s (local.get $x) (i64.const 499))))
  ;; in: range_and_neighbour
  ;; lacks: i32.or
  ;; run: range_and_neighbour 45..60
  (func (export "range_and_neighbour") (param $x i32) (result i32)
    (i32.or (i32.le_u (i32.sub (local.get $x) (i32.const 48)) (i32.const 9))
            (i32.eq (local.get $x) (i32.const 58))))
  ;; in: range_and_gap
  ;; has: i32.or
  ;; run: range_and_gap 45..60
  (func (export "range_and_gap") (param $x i32) (result i32)
    (i32.or (i32.le_u (i32.sub (local.get $x) (i32.const 48)) (i32.const 9))
            (i32.eq (local.get $x) (i32.const 59))))
  ;; Two ranges that overlap at both ends have two parts in common.
  ;; in: two_parts
  ;; has: i32.and
  ;; run: two_parts -12..25
  (func (export "two_parts") (param $x i32) (result i32)
    (i32.and (i32.lt_s (local.get $x) (i32.const 20)) (i32.gt_u (local.get $x) (i32.const 10))))
  ;; in: opposite_select
  ;; lacks: select
  ;; run: opposite_select * *
  (func (export "opposite_select") (param $x i32) (param $y i32) (result i32)
    (i32.add (select (local.get $x) (local.get $y) (i32.le_u (local.get $x) (local.get $y)))
             (select (local.get $x) (local.get $y) (i32.gt_u (local.get $x) (local.get $y)))))
  ;; in: other_orders
  ;; has: select
  ;; run: other_orders * *
  (func (export "other_orders") (param $x i32) (param $y i32) (result i32)
    (i32.add (select (local.get $x) (local.get $y) (i32.le_u (local.get $x) (local.get $y)))
             (select (local.get $x) (local.get $y) (i32.gt_s (local.get $x) (local.get $y)))))
  ;; The select is made after the facts were computed.
  ;; in: late_select
  ;; lacks: select
  ;; run: late_select * *
  (func (export "late_select") (param $v i32) (param $w i32) (result i32)
    (if (result i32) (i32.and (local.get $v) (i32.const 8))
      (then (i32.xor (local.get $w) (i32.const 4096))) (else (local.get $w))))
  ;; in: two_bits_choose
  ;; has: select
  ;; run: two_bits_choose 0..12 5
  (func (export "two_bits_choose") (param $v i32) (param $w i32) (result i32)
    (select (i32.xor (local.get $w) (i32.const 4096)) (local.get $w) (i32.and (local.get $v) (i32.const 12))))
  ;; in: two_choices
  ;; lacks: local.set
  ;; count: 1 select
  (func (export "two_choices") (param i32 i32 i32 i32 i32) (result i32)
    (i32.sub (select (local.get 0) (local.get 1) (i32.and (local.get 4) (i32.const 6)))
             (select (local.get 2) (local.get 3) (i32.and (local.get 4) (i32.const 6)))))
  ;; in: enumerated
  ;; size: 7
  ;; run: enumerated * *
  (func (export "enumerated") (param $x i64) (param $y i64) (result i64)
    (i64.sub (i64.add (local.get $y) (local.get $x)) (i64.and (local.get $x) (local.get $y))))
  ;; in: quotient_of_rounded
  ;; lacks: i64.rem_s
  ;; run: quotient_of_rounded * *
  ;; run: quotient_of_rounded 7 0 => trap
  (func (export "quotient_of_rounded") (param $x i64) (param $y i64) (result i64)
    (i64.div_s (i64.sub (local.get $x) (i64.rem_s (local.get $x) (local.get $y))) (local.get $y)))
  ;; in: two_divisions
  ;; count: 1 i32.div_s
  ;; run: two_divisions *
  (func (export "two_divisions") (param $x i32) (result i32)
    (i32.div_s (i32.div_s (local.get $x) (i32.const -9)) (i32.const 5)))
  ;; in: product_would_wrap
  ;; run: product_would_wrap -2147483648 => -1
  ;; run: product_would_wrap *
  (func (export "product_would_wrap") (param $x i32) (result i32)
    (i32.div_s (i32.div_s (local.get $x) (i32.const 65536)) (i32.const 32768)))
  ;; A bit that can be shifted out makes a divisor of zero.
  ;; in: divisor_may_vanish
  ;; has: i32.div_u
  ;; run: divisor_may_vanish 9 31 => trap
  (func (export "divisor_may_vanish") (param $x i32) (param $n i32) (result i32)
    (i32.div_u (local.get $x) (i32.shl (i32.const 2) (local.get $n)))))
