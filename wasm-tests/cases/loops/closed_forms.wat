;; Loops that count to a limit known only at run time.
;; flags: -O3
(module
  ;; in: triangle
  ;; lacks: loop
  ;; run: triangle 0..40
  ;; run: triangle 200000
  (func (export "triangle") (param $n i32) (result i32) (local $i i32) (local $sum i32)
    (block $done
      (loop $next
        (br_if $done (i32.ge_u (local.get $i) (local.get $n)))
        (local.set $sum (i32.add (local.get $sum) (local.get $i)))
        (local.set $i (i32.add (local.get $i) (i32.const 1)))
        (br $next)))
    (local.get $sum))
  ;; in: squares
  ;; lacks: loop
  ;; run: squares -3..12 -3..12
  ;; run: squares 5 300001
  (func (export "squares") (param $i i32) (param $n i32) (result i32) (local $sum i32)
    (loop $next
      (local.set $sum (i32.add (local.get $sum) (i32.mul (local.get $i) (local.get $i))))
      (br_if $next (i32.lt_s (local.tee $i (i32.add (local.get $i) (i32.const 1))) (local.get $n))))
    (local.get $sum))
  ;; in: product
  ;; has: i64.mul
  ;; lacks: loop
  ;; run: product * 0..5
  (func (export "product") (param $x i64) (param $n i32) (result i64) (local $sum i64)
    (if (local.get $n) (then
      (loop $next
        (local.set $sum (i64.add (local.get $sum) (local.get $x)))
        (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))))
    (local.get $sum))
  ;; in: sevens
  ;; lacks: loop
  ;; run: sevens 0..30
  ;; run: sevens 1000000
  (func (export "sevens") (param $x i32) (result i32)
    (block $done
      (loop $next
        (br_if $done (i32.lt_u (local.get $x) (i32.const 7)))
        (local.set $x (i32.sub (local.get $x) (i32.const 7)))
        (br $next)))
    (local.get $x))
  ;; An odd limit is never met.
  ;; in: even_steps
  ;; has: loop
  ;; run: even_steps 10 => 5
  (func (export "even_steps") (param $n i32) (result i32) (local $i i32) (local $count i32)
    (loop $next
      (local.set $count (i32.add (local.get $count) (i32.const 1)))
      (br_if $next (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const 2))) (local.get $n))))
    (local.get $count))
  ;; No counter is above the largest limit.
  ;; in: up_to_and_including
  ;; has: loop
  ;; run: up_to_and_including 0..5
  (func (export "up_to_and_including") (param $n i32) (result i32) (local $i i32)
    (loop $next
      (br_if $next (i32.le_u (local.tee $i (i32.add (local.get $i) (i32.const 1))) (local.get $n))))
    (local.get $i)))
