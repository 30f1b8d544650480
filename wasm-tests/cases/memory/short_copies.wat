;; A memory.copy in a loop gets loads and stores for its short sizes, unless it is known to be long.
;; flags: -O3 --skip-pass unroll
;; flags: -O3 --prove --skip-pass unroll
;; in: any_size
;; count: 2 i64.store
;; count: 1 memory.copy
;; run: any_size 0..20 9 18
;; run: any_size 65520..65537 0 18
;; run: any_size 0 65520..65537 18
;; run: any_size -16..0 0 18
;; in: long
;; lacks: i64.store
;; run: long 0 5 3
;; in: once
;; lacks: i64.store
;; run: once 0 5 0..20
(module
  (memory (export "memory") 1)
  (data (i32.const 0) "the quick brown fox jumps over the lazy dog")
  (data (i32.const 65520) "0123456789abcdef")
  (func (export "any_size") (param $to i32) (param $from i32) (param $end i32) (local $size i32)
    (loop $next
      (memory.copy (local.get $to) (local.get $from) (local.get $size))
      (br_if $next (i32.ne (local.tee $size (i32.add (local.get $size) (i32.const 1))) (local.get $end)))))
  (func (export "long") (param $to i32) (param $from i32) (param $n i32)
    (loop $next
      (memory.copy (local.get $to) (local.get $from) (i32.or (local.get $n) (i32.const 32)))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1))))))
  (func (export "once") (param $to i32) (param $from i32) (param $size i32)
    (memory.copy (local.get $to) (local.get $from) (local.get $size))))
