;; Loops that shift, rotate, flip or swap a value a number of times known only at run time.
;; flags: -O3
;; flags: -O3 --prove
(module
  ;; in: rotated
  ;; lacks: loop
  ;; count: 1 i32.rotl
  ;; run: rotated * 0..70
  (func (export "rotated") (param $x i32) (param $n i32) (result i32)
    (block $done (loop $next
      (br_if $done (i32.eqz (local.get $n)))
      (local.set $x (i32.or (i32.shl (local.get $x) (i32.const 1)) (i32.shr_u (local.get $x) (i32.const 31))))
      (local.set $n (i32.sub (local.get $n) (i32.const 1)))
      (br $next)))
    (local.get $x))
  ;; in: rotated_by
  ;; lacks: loop
  ;; run: rotated_by * -2..9 0..70
  (func (export "rotated_by") (param $x i64) (param $by i64) (param $n i32) (result i64) (local $i i32)
    (loop $next
      (local.set $x (i64.rotr (local.get $x) (local.get $by)))
      (br_if $next (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 1))) (local.get $n))))
    (local.get $x))
  ;; in: shifted
  ;; lacks: loop
  ;; run: shifted * 0..40
  (func (export "shifted") (param $x i32) (param $n i32) (result i32) (local $i i32) (local $y i32) (local $z i32)
    (local.set $y (local.tee $z (local.get $x)))
    (block $done (loop $next
      (br_if $done (i32.ge_u (local.get $i) (local.get $n)))
      (local.set $x (i32.shr_s (local.get $x) (i32.const 3)))
      (local.set $y (i32.shl (local.get $y) (i32.const 1)))
      (local.set $z (i32.shr_u (local.get $z) (i32.const 8)))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (br $next)))
    (i32.add (local.get $x) (i32.xor (local.get $y) (local.get $z))))
  ;; in: swapped
  ;; lacks: loop
  ;; run: swapped * * 0..5
  (func (export "swapped") (param $x i32) (param $y i32) (param $n i32) (result i32) (local $flip i32)
    (block $done (loop $next
      (br_if $done (i32.eqz (local.get $n)))
      (local.get $x) (local.set $x (local.get $y)) (local.set $y)
      (local.set $flip (i32.xor (local.get $flip) (i32.const 0x55)))
      (local.set $n (i32.sub (local.get $n) (i32.const 1)))
      (br $next)))
    (i32.add (local.get $x) (local.get $flip)))
  ;; in: masked
  ;; lacks: loop
  ;; run: masked * * 0..3
  (func (export "masked") (param $x i32) (param $y i32) (param $n i32) (result i32)
    (block $done (loop $next
      (br_if $done (i32.eqz (local.get $n)))
      (local.set $x (i32.and (local.get $x) (local.get $y)))
      (local.set $n (i32.sub (local.get $n) (i32.const 1)))
      (br $next)))
    (local.get $x))
  ;; in: rotated_by_itself
  ;; has: loop
  ;; run: rotated_by_itself * 0..9
  (func (export "rotated_by_itself") (param $x i32) (param $n i32) (result i32)
    (block $done (loop $next
      (br_if $done (i32.eqz (local.get $n)))
      (local.set $x (i32.rotl (local.get $x) (local.get $x)))
      (local.set $n (i32.sub (local.get $n) (i32.const 1)))
      (br $next)))
    (local.get $x)))
