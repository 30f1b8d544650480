;; Claims that take a solver.
;; flags: -O2 --skip-pass rewrite,rewrite-known
;; counter: claims_proved >= 1
(module
  (import "env" "log" (func $log (param i32)))
  ;; in: implied_check
  ;; lacks: unreachable
  (func (export "implied_check") (param $i i32) (param $n i32)
    (if (i32.lt_u (local.get $i) (local.get $n))
      (then
        (call $log (local.get $i))
        (if (i32.gt_u (i32.add (local.get $i) (i32.const 1)) (local.get $n)) (then (unreachable))))))
  ;; One pair of inputs in 2^32 gets through.
  ;; in: rarely_true
  ;; has: i32.const 41
  ;; run: rarely_true 1234567 7654321
  (func (export "rarely_true") (param $x i32) (param $y i32)
    (if (i32.eq (i32.mul (local.get $x) (local.get $y)) (i32.mul (i32.const 1234567) (i32.const 7654321)))
      (then (call $log (i32.const 41)))))
  ;; in: same_value
  ;; lacks: i32.xor
  ;; run: same_value * *
  ;; run: implied_check * *
  ;; run: correlated * *
  (func (export "same_value") (param $x i32) (param $y i32)
    (call $log (i32.or (local.get $x) (local.get $y)))
    (call $log (i32.xor (i32.xor (local.get $x) (local.get $y)) (i32.and (local.get $x) (local.get $y)))))
  ;; Two values merged by one branch keep their relation.
  ;; in: correlated
  ;; lacks: i32.const 41
  (func (export "correlated") (param $c i32) (param $x i32) (local $a i32) (local $b i32)
    (if (local.get $c)
      (then (call $log (i32.const 1)) (local.set $a (local.get $x)) (local.set $b (i32.add (local.get $x) (i32.const 1))))
      (else (local.set $a (i32.const 7)) (local.set $b (i32.const 9))))
    (if (i32.eq (local.get $a) (local.get $b)) (then (call $log (i32.const 41))))))
