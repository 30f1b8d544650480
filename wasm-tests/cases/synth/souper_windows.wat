;; Figure 4 of the Souper paper (Sasnauskas et al., 2017). The second run leaves them to synthesis
;; alone. Each size counts the two bytes that every body has.
;; flags: -Oz
;; flags: -Oz --skip-pass evaluate,rewrite,rewrite-known,rewrite-demanded,sweep,selects,threading,tables,drive
(module
  ;; in: known_bit
  ;; size: 4
  (func (export "known_bit") (param $x i32) (result i32)
    (i32.and (i32.or (local.get $x) (i32.const 5)) (i32.const 4)))

  ;; The paper's gain is a shorter x86 constant. Here -1 takes one byte already.
  ;; in: inverted_bit
  ;; size: 10
  (func (export "inverted_bit") (param $x i32) (result i32)
    (i32.and (i32.xor (local.get $x) (i32.const -1)) (i32.const 8)))

  ;; in: shifted_to_zero
  ;; size: 7
  (func (export "shifted_to_zero") (param $x i32) (result i32)
    (i32.eq (i32.shr_u (local.get $x) (i32.const 3)) (i32.const 0)))

  ;; in: small_sum
  ;; size: 4
  (func (export "small_sum") (param $x i64) (result i32)
    (i64.lt_u (i64.const 32) (i64.add (i64.and (local.get $x) (i64.const 31)) (i64.const 1))))

  ;; in: odd_product
  ;; size: 7
  (func (export "odd_product") (param $x i64) (result i32)
    (i64.ne (i64.and (i64.mul (local.get $x) (i64.const 2654435761)) (i64.const 1)) (i64.const 0)))

  ;; Dividing by zero is undefined in the paper, and must trap here.
  ;; in: large_quotient
  ;; size: 11
  (func (export "large_quotient") (param $x i32) (result i32)
    (i64.le_u (i64.const 4) (i64.div_u (i64.const -1) (i64.extend_i32_u (local.get $x)))))

  ;; in: two_or_one
  ;; size: 8
  (func (export "two_or_one") (param $x i32) (result i32)
    (select (i32.const 2) (i32.const 1) (i32.eqz (local.get $x))))

  ;; in: forty_or_twenty
  ;; size: 9
  (func (export "forty_or_twenty") (param $x i32) (result i32)
    (select (i32.const 40) (i32.const 20)
      (i32.ne (select (i32.const 1) (i32.const 0) (local.get $x)) (i32.const 1))))

  ;; in: mask_then_multiply
  ;; size: 7
  (func (export "mask_then_multiply") (param $x i32) (result i32)
    (i32.mul (i32.and (local.get $x) (i32.const 131071)) (i32.const 65536)))

  ;; in: add_then_mask
  ;; size: 8
  (func (export "add_then_mask") (param $x i64) (result i64)
    (i64.and (i64.add (local.get $x) (i64.const -10445360463872)) (i64.const 4095))))
