;; Counted loops take several trips at a time, and loops test at their bottom.
;; flags: -O3
;; flags: -O3 --prove
(module
  (import "env" "log" (func $log (param i32)))
  (memory (export "memory") 1)
  (data (i32.const 0) "the quick brown fox jumps over the lazy dog")
  ;; The pointer stays below the end, so the stores of a batch differ only in their offsets.
  ;; in: fill
  ;; count: 2 loop
  ;; has: offset=28
  ;; run: fill 100 96..180 7
  ;; run: fill 65500 65600 9 => trap
  ;; run: fill -8 -1 9 => trap
  (func (export "fill") (param $p i32) (param $end i32) (param $value i32)
    (loop $next
      (i32.store (local.get $p) (local.get $value))
      (br_if $next (i32.lt_u (local.tee $p (i32.add (local.get $p) (i32.const 4))) (local.get $end)))))
  ;; in: overlapping_copy
  ;; count: 2 loop
  ;; run: overlapping_copy 0..3 0..3 1..14
  ;; run: overlapping_copy 65530 0 20 => trap
  (func (export "overlapping_copy") (param $to i32) (param $from i32) (param $n i32)
    (loop $next
      (i32.store8 (local.get $to) (i32.load8_u (local.get $from)))
      (local.set $to (i32.add (local.get $to) (i32.const 1)))
      (local.set $from (i32.add (local.get $from) (i32.const 1)))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1))))))
  ;; in: search_up
  ;; count: 2 loop
  ;; run: search_up 0..3 0..44 122
  ;; run: search_up 65529 -1 122 => trap
  (func (export "search_up") (param $p i32) (param $end i32) (param $wanted i32) (result i32)
    (loop $next
      (if (i32.eq (i32.load8_u (local.get $p)) (local.get $wanted)) (then (return (local.get $p))))
      (br_if $next (i32.lt_u (local.tee $p (i32.add (local.get $p) (i32.const 1))) (local.get $end))))
    (i32.const -1))
  ;; in: search_down
  ;; run: search_down 0..43 -1..1 113
  ;; run: search_down 5 2147483647 113
  (func (export "search_down") (param $i i32) (param $low i32) (param $wanted i32) (result i32)
    (loop $next
      (if (i32.eq (i32.load8_u (local.get $i)) (local.get $wanted)) (then (return (local.get $i))))
      (br_if $next (i32.gt_s (local.tee $i (i32.sub (local.get $i) (i32.const 1))) (local.get $low))))
    (i32.const -1))
  ;; in: with_call
  ;; count: 1 loop
  ;; run: with_call 1..9
  (func (export "with_call") (param $n i32)
    (loop $next
      (call $log (local.get $n))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1))))))
  ;; in: test_at_top
  ;; lacks: br
  ;; run: test_at_top 0..6 1 3
  (func (export "test_at_top") (param $n i32) (param $a i32) (param $b i32) (result i32)
    (block $done
      (loop $next
        (br_if $done (i32.le_s (local.get $n) (i32.const 0)))
        (call $log (local.get $a))
        (local.set $a (i32.mul (local.get $a) (local.get $b)))
        (local.set $n (i32.sub (local.get $n) (i32.const 1)))
        (br $next)))
    (i32.sub (local.get $a) (local.get $b))))
