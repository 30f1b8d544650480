;; The rules of idioms.rules, each beside a near miss that it must leave alone.
;; flags: -Os --enable-sign-ext --skip-pass synthesize,synthesize-regions,sweep
(module
  ;; in: add_falsehood
  ;; lacks: i32.add
  (func (export "add_falsehood") (param $x i32) (param $y i32) (param $z i32) (result i32)
    (i32.add
      (i32.eqz
        (i32.or (i32.lt_u (local.get $x) (local.get $y)) (i32.lt_u (local.get $y) (local.get $z))))
      (i32.const 5)))
  ;; in: not_add_falsehood
  ;; lacks: i32.sub
  (func (export "not_add_falsehood") (param $x i32) (param $y i32) (param $z i32) (result i32)
    (i32.add
      (i32.eqz (i32.or (i32.lt_u (local.get $x) (local.get $y)) (local.get $z)))
      (i32.const 5)))

  ;; in: shift_by_falsehood
  ;; lacks: i32.shl
  (func (export "shift_by_falsehood") (param $x i32) (param $y i32) (param $z i32) (result i32)
    (i32.shl
      (i32.const 8)
      (i32.eqz
        (i32.or (i32.lt_u (local.get $x) (local.get $y)) (i32.lt_u (local.get $y) (local.get $z))))))
  ;; in: not_shift_by_falsehood
  ;; has: i32.shl
  (func (export "not_shift_by_falsehood") (param $x i32) (param $y i32) (param $z i32) (result i32)
    (i32.shl
      (i32.const -8)
      (i32.eqz
        (i32.or (i32.lt_u (local.get $x) (local.get $y)) (i32.lt_u (local.get $y) (local.get $z))))))

  ;; in: truth_shifted
  ;; lacks: select
  (func (export "truth_shifted") (param $x i32) (param $y i32) (param $z i32) (result i32)
    (select
      (i32.shl (i32.const 1) (local.get $x))
      (i32.const 0)
      (i32.lt_u (local.get $y) (local.get $z))))
  ;; in: not_truth_shifted
  ;; has: select
  (func (export "not_truth_shifted") (param $x i32) (param $y i32) (result i32)
    (select (i32.shl (i32.const 1) (local.get $x)) (i32.const 0) (local.get $y)))

  ;; in: truth_scales
  ;; has: i32.mul
  (func (export "truth_scales") (param $x i32) (param $y i32) (param $z i32) (result i32)
    (select
      (i32.or (local.get $x) (i32.const 12))
      (local.get $x)
      (i32.lt_u (local.get $y) (local.get $z))))
  ;; in: not_truth_scales
  ;; has: select
  (func (export "not_truth_scales") (param $x i32) (param $y i32) (result i32)
    (select (i32.or (local.get $x) (i32.const 12)) (local.get $x) (local.get $y)))

  ;; in: truth_scales_power
  ;; has: i32.shl
  (func (export "truth_scales_power") (param $x i32) (param $y i32) (param $z i32) (result i32)
    (select
      (i32.add (local.get $x) (i32.const 256))
      (local.get $x)
      (i32.lt_u (local.get $y) (local.get $z))))
  ;; in: not_truth_scales_power
  ;; has: select
  (func (export "not_truth_scales_power") (param $x i32) (param $y i32) (result i32)
    (select (i32.add (local.get $x) (i32.const 256)) (local.get $x) (local.get $y)))

  ;; in: truth_taken_64
  ;; lacks: select
  (func (export "truth_taken_64") (param $y i32) (param $z i32) (result i64)
    (select (i64.const 999) (i64.const 1000) (i32.lt_u (local.get $y) (local.get $z))))
  ;; in: not_truth_taken_64
  ;; has: select
  (func (export "not_truth_taken_64") (param $y i32) (param $z i32) (result i64)
    (select (i64.const 998) (i64.const 1000) (i32.lt_u (local.get $y) (local.get $z))))

  ;; in: select_both
  ;; count: 1 select
  (func (export "select_both") (param $x i32) (param $y i32) (param $z i32) (result i32)
    (select
      (select (local.get $x) (local.get $z) (i32.shr_u (local.get $y) (i32.const 31)))
      (local.get $z)
      (local.get $y)))
  ;; in: not_select_both
  ;; count: 2 select
  (func (export "not_select_both") (param $x i32) (param $y i32) (param $z i32) (result i32)
    (select
      (select (local.get $x) (local.get $z) (i32.shr_u (local.get $y) (i32.const 30)))
      (local.get $z)
      (local.get $y)))

  ;; in: select_next_sum
  ;; lacks: select
  (func (export "select_next_sum") (param $x i32) (param $y i32) (result i32)
    (select
      (i32.add (local.get $x) (i32.const 3))
      (i32.add (local.get $x) (i32.const 2))
      (local.get $y)))
  ;; in: not_select_next_sum
  ;; has: select
  (func (export "not_select_next_sum") (param $x i32) (param $y i32) (result i32)
    (select
      (i32.add (local.get $x) (i32.const 9))
      (i32.add (local.get $x) (i32.const 2))
      (local.get $y)))

  ;; in: less_plus_equal
  ;; lacks: i32.add
  (func (export "less_plus_equal") (param $x i32) (param $y i32) (result i32)
    (i32.add (i32.lt_u (local.get $x) (local.get $y)) (i32.eq (local.get $x) (local.get $y))))
  ;; in: not_less_plus_equal
  ;; has: i32.add
  (func (export "not_less_plus_equal") (param $x i32) (param $y i32) (param $z i32) (result i32)
    (i32.add (i32.lt_u (local.get $x) (local.get $y)) (i32.eq (local.get $x) (local.get $z))))

  ;; in: round_aligned
  ;; lacks: i32.and
  (func (export "round_aligned") (param $x i32) (result i32)
    (i32.and (i32.add (i32.shl (local.get $x) (i32.const 3)) (i32.const 15)) (i32.const -8)))
  ;; in: not_round_aligned
  ;; has: i32.and
  (func (export "not_round_aligned") (param $x i32) (result i32)
    (i32.and (i32.add (i32.shl (local.get $x) (i32.const 2)) (i32.const 15)) (i32.const -8)))

  ;; in: pad_to_multiple
  ;; lacks: i32.sub
  (func (export "pad_to_multiple") (param $x i32) (result i32)
    (i32.add (local.get $x) (i32.and (i32.sub (i32.const 8) (local.get $x)) (i32.const 7))))
  ;; in: not_pad_to_multiple
  ;; has: i32.sub
  (func (export "not_pad_to_multiple") (param $x i32) (result i32)
    (i32.add (local.get $x) (i32.and (i32.sub (i32.const 9) (local.get $x)) (i32.const 7))))

  ;; in: pad_to_last
  ;; has: i32.or
  (func (export "pad_to_last") (param $x i32) (result i32)
    (i32.add (local.get $x) (i32.and (i32.sub (i32.const 39) (local.get $x)) (i32.const 7))))
  ;; in: not_pad_to_last
  ;; has: i32.sub
  (func (export "not_pad_to_last") (param $x i32) (result i32)
    (i32.add (local.get $x) (i32.and (i32.sub (i32.const 39) (local.get $x)) (i32.const 5))))

  ;; in: padding
  ;; lacks: select
  (func (export "padding") (param $x i32) (result i32)
    (select
      (i32.sub (i32.const 8) (local.tee $x (i32.and (local.get $x) (i32.const 7))))
      (i32.const 0)
      (local.get $x)))
  ;; in: not_padding
  ;; has: select
  (func (export "not_padding") (param $x i32) (result i32)
    (select
      (i32.sub (i32.const 16) (local.tee $x (i32.and (local.get $x) (i32.const 7))))
      (i32.const 0)
      (local.get $x)))

  ;; in: count_of_steps
  ;; lacks: i32.shr_u
  (func (export "count_of_steps") (param $x i32) (result i32)
    (i32.and
      (i32.add
        (i32.shr_u (i32.add (i32.shl (local.get $x) (i32.const 2)) (i32.const -4)) (i32.const 2))
        (i32.const 1))
      (i32.const 7)))
  ;; in: not_count_of_steps
  ;; has: i32.shr_u
  (func (export "not_count_of_steps") (param $x i32) (result i32)
    (i32.and
      (i32.add
        (i32.shr_u (i32.add (i32.shl (local.get $x) (i32.const 2)) (i32.const -4)) (i32.const 2))
        (i32.const 1))
      (i32.const -2)))

  ;; in: sum_wraps
  ;; lacks: i32.add
  (func (export "sum_wraps") (param $x i32) (result i32)
    (i32.ge_u (local.get $x) (i32.add (local.get $x) (i32.const 31))))
  ;; in: not_sum_wraps
  ;; has: i32.add
  (func (export "not_sum_wraps") (param $x i32) (result i32)
    (i32.ge_s (local.get $x) (i32.add (local.get $x) (i32.const 31))))

  ;; in: sums_wrap
  ;; count: 1 i32.add
  (func (export "sums_wrap") (param $x i32) (result i32)
    (i32.ge_u (i32.add (local.get $x) (i32.const 4143)) (i32.add (local.get $x) (i32.const 48))))
  ;; in: not_sums_wrap
  ;; count: 2 i32.add
  (func (export "not_sums_wrap") (param $x i32) (param $y i32) (result i32)
    (i32.ge_u (i32.add (local.get $x) (i32.const 4143)) (i32.add (local.get $y) (i32.const 48))))

  ;; in: signed_sum_wraps
  ;; lacks: i32.xor
  (func (export "signed_sum_wraps") (param $x i32) (param $y i32) (result i32)
    (i32.gt_s (local.get $x) (i32.xor (local.get $y) (i32.const 0x7fffffff))))
  ;; in: not_signed_sum_wraps
  ;; has: i32.xor
  (func (export "not_signed_sum_wraps") (param $x i32) (param $y i32) (result i32)
    (i32.gt_u (local.get $x) (i32.xor (local.get $y) (i32.const 0x7fffffff))))

  ;; in: sign_extension_gap
  ;; has: i64.extend32_s
  (func (export "sign_extension_gap") (param $w i64) (result i64)
    (i64.and (i64.add (local.get $w) (i64.const 0x80000000)) (i64.const -0x100000000)))
  ;; in: not_sign_extension_gap
  ;; lacks: i64.extend32_s
  (func (export "not_sign_extension_gap") (param $w i64) (result i64)
    (i64.and (i64.add (local.get $w) (i64.const 0x40000000)) (i64.const -0x100000000)))

  ;; in: top_bit_clear
  ;; lacks: i32.and
  (func (export "top_bit_clear") (param $x i32) (result i32)
    (i32.eqz (i32.and (i32.shr_u (local.get $x) (i32.const 27)) (i32.const 16))))
  ;; in: not_top_bit_clear
  ;; has: i32.and
  (func (export "not_top_bit_clear") (param $x i32) (result i32)
    (i32.eqz (i32.and (i32.rem_u (local.get $x) (i32.const 33)) (i32.const 16))))

  ;; in: apart_and_zero
  ;; lacks: i32.or
  (func (export "apart_and_zero") (param $x i32) (param $y i32) (result i32)
    (i32.eqz
      (i32.or (i32.shl (local.get $x) (i32.const 8)) (i32.shr_u (local.get $y) (i32.const 24)))))
  ;; in: not_apart_and_zero
  ;; has: i32.or
  (func (export "not_apart_and_zero") (param $x i32) (param $y i32) (result i32)
    (i32.eqz
      (i32.or (i32.shl (local.get $x) (i32.const 8)) (i32.shr_u (local.get $y) (i32.const 23)))))

  ;; in: shifts_are_zero
  ;; lacks: i32.shr_s
  (func (export "shifts_are_zero") (param $x i32) (result i32)
    (i32.eqz (i32.shr_s (i32.shl (local.get $x) (i32.const 12)) (i32.const 12))))
  ;; in: not_shifts_are_zero
  ;; has: i32.shr_s
  (func (export "not_shifts_are_zero") (param $x i32) (result i32)
    (i32.eqz (i32.shr_s (i32.shl (local.get $x) (i32.const 12)) (i32.const 13))))

  ;; in: zero_or_sign_bit
  ;; lacks: i32.or
  (func (export "zero_or_sign_bit") (param $x i32) (result i32)
    (i32.or (i32.eqz (local.get $x)) (i32.eq (local.get $x) (i32.const 0x80000000))))
  ;; in: not_zero_or_sign_bit
  ;; has: i32.or
  (func (export "not_zero_or_sign_bit") (param $x i32) (param $y i32) (result i32)
    (i32.or (i32.eqz (local.get $x)) (i32.eq (local.get $y) (i32.const 0x80000000))))

  ;; in: only_sign_bit
  ;; lacks: i32.or
  (func (export "only_sign_bit") (param $x i32) (result i32)
    (i32.eq (i32.or (local.get $x) (i32.const 0x80000000)) (i32.const 0x80000000)))
  ;; in: not_only_sign_bit
  ;; lacks: i32.shl
  (func (export "not_only_sign_bit") (param $x i32) (result i32)
    (i32.eq (i32.or (local.get $x) (i32.const 0x40000000)) (i32.const 0x40000000)))

  ;; in: within_own_mask
  ;; lacks: i32.and
  (func (export "within_own_mask") (param $x i32) (result i32)
    (i32.eq (i32.and (local.get $x) (i32.const 31)) (local.get $x)))
  ;; in: not_within_own_mask
  ;; has: i32.and
  (func (export "not_within_own_mask") (param $x i32) (result i32)
    (i32.eq (i32.and (local.get $x) (i32.const 30)) (local.get $x)))

  ;; in: two_masks
  ;; lacks: i32.or
  (func (export "two_masks") (param $x i32) (result i32)
    (i32.or (i32.and (local.get $x) (i32.const 2)) (i32.and (local.get $x) (i32.const 9))))
  ;; in: not_two_masks
  ;; has: i32.or
  (func (export "not_two_masks") (param $x i32) (param $y i32) (result i32)
    (i32.or (i32.and (local.get $x) (i32.const 2)) (i32.and (local.get $y) (i32.const 9))))

  ;; in: short_mask_after_shr
  ;; has: i32.const -65281
  (func (export "short_mask_after_shr") (param $x i32) (result i32)
    (i32.shr_u (i32.and (local.get $x) (i32.const 0xff00ff00)) (i32.const 8)))
  ;; in: not_short_mask_after_shr
  ;; has: i32.const -16711936
  (func (export "not_short_mask_after_shr") (param $x i32) (param $y i32) (result i32)
    (i32.shr_u (i32.and (local.get $x) (i32.const 0xff00ff00)) (local.get $y)))

  ;; in: one_bit_moved_down
  ;; has: i32.popcnt
  (func (export "one_bit_moved_down") (param $x i32) (result i32)
    (i32.shr_u (i32.and (local.get $x) (i32.const 4)) (i32.const 2)))
  ;; in: not_one_bit_moved_down
  ;; lacks: i32.popcnt
  (func (export "not_one_bit_moved_down") (param $x i32) (result i32)
    (i32.shr_u (i32.and (local.get $x) (i32.const 12)) (i32.const 2)))

  ;; in: bits_from_power
  ;; lacks: i32.or
  (func (export "bits_from_power") (param $x i32) (result i32)
    (i32.or
      (i32.sub (i32.const 0) (local.tee $x (i32.shl (i32.const 2) (local.get $x))))
      (local.get $x)))
  ;; in: not_bits_from_power
  ;; has: i32.or
  (func (export "not_bits_from_power") (param $x i32) (result i32)
    (i32.or
      (i32.sub (i32.const 0) (local.tee $x (i32.shl (i32.const 3) (local.get $x))))
      (local.get $x)))

  ;; in: times_power
  ;; lacks: i32.mul
  (func (export "times_power") (param $x i32) (param $y i32) (result i32)
    (i32.mul (i32.shl (i32.const 1) (local.get $x)) (local.get $y)))
  ;; in: not_times_power
  ;; has: i32.mul
  (func (export "not_times_power") (param $x i32) (param $y i32) (result i32)
    (i32.mul (i32.shl (i32.const 3) (local.get $x)) (local.get $y)))

  ;; in: lowest_bit_position
  ;; lacks: i32.and
  (func (export "lowest_bit_position") (param $x i32) (result i32)
    (i32.ctz (i32.and (local.get $x) (i32.sub (i32.const 0) (local.get $x)))))
  ;; in: not_lowest_bit_position
  ;; has: i32.and
  (func (export "not_lowest_bit_position") (param $x i32) (result i32)
    (i32.clz (i32.and (local.get $x) (i32.sub (i32.const 0) (local.get $x)))))
)
