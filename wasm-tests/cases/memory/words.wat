;; Bytes become a word, and a word just the bytes in use, where the traps stay the same.
;; flags: -O1
;; flags: -Oz --prove
;; counter: steps_unproved == 0
;; in: little
;; count: 1 i32.load
;; lacks: i32.load8_u
;; run: little 0 => 1684234849
;; run: little 65530..65537
;; in: big
;; count: 1 i32.load
;; lacks: i32.load8_u
;; run: big 0 => 1633837924
;; run: big 65530..65537
;; in: signed_pair
;; has: i32.load16_s
;; lacks: i32.load8_s
;; run: signed_pair 0..9
;; in: among_other_terms
;; count: 1 i64.load32_u
;; count: 1 i64.load16_u
;; lacks: i64.load8_u
;; run: among_other_terms 0 0..1
;; run: among_other_terms 65528..65537 0
;; in: top_byte
;; has: i32.load8_u offset=3
;; run: top_byte 65530..65537
;; in: low_byte
;; lacks: i32.load8_u
;; run: low_byte 65533 => trap
;; in: low_byte_in_bounds
;; has: i32.load8_u
;; run: low_byte_in_bounds 0..9
;; in: wrapping
;; count: 2 i32.load8_u
;; run: wrapping *
;; in: store_between
;; count: 2 i32.load8_u
;; run: store_between 65533..65536 0..2
;; in: high_first
;; count: 1 i32.store
;; lacks: i32.store8
;; run: high_first 65530..65537 *
;; in: low_first
;; count: 2 i32.store8
;; run: low_first 65533..65537 *
;; in: big_in_bounds
;; count: 1 i32.store
;; lacks: i32.store8
;; run: big_in_bounds 0..3 *
(module
  (memory (export "memory") 1)
  (data (i32.const 0) "abcde\ff\80\01")
  (func (export "little") (param $p i32) (result i32)
    (i32.or
      (i32.or (i32.shl (i32.load8_u offset=2 (local.get $p)) (i32.const 16)) (i32.load8_u (local.get $p)))
      (i32.add (i32.shl (i32.load8_u offset=3 (local.get $p)) (i32.const 24))
               (i32.shl (i32.load8_u offset=1 (local.get $p)) (i32.const 8)))))
  (func (export "big") (param $p i32) (result i32)
    (i32.or
      (i32.or (i32.shl (i32.load8_u (local.get $p)) (i32.const 24))
              (i32.shl (i32.load8_u offset=1 (local.get $p)) (i32.const 16)))
      (i32.or (i32.shl (i32.load8_u offset=2 (local.get $p)) (i32.const 8)) (i32.load8_u offset=3 (local.get $p)))))
  (func (export "signed_pair") (param $p i32) (result i32)
    (i32.or (i32.load8_u (local.get $p)) (i32.shl (i32.load8_s offset=1 (local.get $p)) (i32.const 8))))
  (func (export "among_other_terms") (param $p i32) (param $rest i64) (result i64)
    (i64.or (i64.shl (i64.load8_u offset=1 (local.get $p)) (i64.const 24)) (local.get $rest))
    (i64.or (i64.shl (i64.load8_u (local.get $p)) (i64.const 16)))
    (i64.or (i64.shl (i64.load8_u offset=2 (local.get $p)) (i64.const 32)))
    (i64.or (i64.shl (i64.load8_u offset=3 (local.get $p)) (i64.const 40)))
    (i64.or (i64.shl (i64.load8_u offset=4 (local.get $p)) (i64.const 48)))
    (i64.or (i64.shl (i64.load8_u offset=5 (local.get $p)) (i64.const 56))))
  (func (export "top_byte") (param $p i32) (result i32)
    (i32.shr_u (i32.load (local.get $p)) (i32.const 24)))
  (func (export "low_byte") (param $p i32) (result i32)
    (i32.and (i32.load (local.get $p)) (i32.const 255)))
  (func (export "low_byte_in_bounds") (param $p i32) (result i32)
    (i32.and (i32.load (i32.and (local.get $p) (i32.const 63))) (i32.const 255)))
  (func (export "wrapping") (param $p i32) (result i32)
    (i32.or (i32.load8_u (local.get $p))
            (i32.shl (i32.load8_u (i32.add (local.get $p) (i32.const 1))) (i32.const 8))))
  (func (export "store_between") (param $p i32) (param $x i32) (result i32)
    (i32.load8_u (local.get $p))
    (i32.store8 (local.get $p) (local.get $x))
    (i32.or (i32.shl (i32.load8_u offset=1 (local.get $p)) (i32.const 8))))
  (func (export "high_first") (param $p i32) (param $x i32)
    (i32.store8 offset=3 (local.get $p) (i32.shr_u (local.get $x) (i32.const 24)))
    (i32.store8 (local.get $p) (local.get $x))
    (i32.store16 offset=1 (local.get $p) (i32.shr_s (local.get $x) (i32.const 8))))
  (func (export "low_first") (param $p i32) (param $x i32)
    (i32.store8 (local.get $p) (local.get $x))
    (i32.store8 offset=1 (local.get $p) (i32.shr_u (local.get $x) (i32.const 8))))
  (func (export "big_in_bounds") (param $p i32) (param $x i32)
    (i32.store8 (local.tee $p (i32.and (local.get $p) (i32.const 63))) (i32.shr_u (local.get $x) (i32.const 24)))
    (i32.store8 offset=1 (local.get $p) (i32.shr_u (local.get $x) (i32.const 16)))
    (i32.store8 offset=2 (local.get $p) (i32.shr_u (local.get $x) (i32.const 8)))
    (i32.store8 offset=3 (local.get $p) (local.get $x))))
