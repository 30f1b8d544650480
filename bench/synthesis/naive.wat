;; The 25 Hacker's Delight problems of Gulwani et al. (2011), each written the slow and obvious way.
;; `unreachable` marks inputs that a problem excludes.
(module
  ;; Turn off the rightmost 1 bit.
  (func (export "p1") (param $x i32) (result i32)
    (local $bit i32)
    (local.set $bit (i32.const 1))
    (loop $next
      (if (i32.and (local.get $x) (local.get $bit))
        (then (return (i32.xor (local.get $x) (local.get $bit)))))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (i32.const 0))

  ;; Turn off the trailing 1 bits, which gives 0 if x is 2^n - 1.
  (func (export "p2") (param $x i32) (result i32)
    (local $bit i32)
    (local.set $bit (i32.const 1))
    (loop $next
      (if (i32.eqz (i32.and (local.get $x) (local.get $bit)))
        (then (return (local.get $x))))
      (local.set $x (i32.xor (local.get $x) (local.get $bit)))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (local.get $x))

  ;; Isolate the rightmost 1 bit.
  (func (export "p3") (param $x i32) (result i32)
    (local $bit i32)
    (local.set $bit (i32.const 1))
    (loop $next
      (if (i32.and (local.get $x) (local.get $bit))
        (then (return (local.get $bit))))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (i32.const 0))

  ;; A mask of the rightmost 1 bit and the trailing 0 bits.
  (func (export "p4") (param $x i32) (result i32)
    (local $bit i32) (local $r i32)
    (local.set $bit (i32.const 1))
    (loop $next
      (local.set $r (i32.or (local.get $r) (local.get $bit)))
      (if (i32.and (local.get $x) (local.get $bit))
        (then (return (local.get $r))))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (local.get $r))

  ;; Propagate the rightmost 1 bit to the right.
  (func (export "p5") (param $x i32) (result i32)
    (local $bit i32)
    (local.set $bit (i32.const 1))
    (loop $next
      (if (i32.and (local.get $x) (local.get $bit))
        (then (return (local.get $x))))
      (local.set $x (i32.or (local.get $x) (local.get $bit)))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (local.get $x))

  ;; Turn on the rightmost 0 bit.
  (func (export "p6") (param $x i32) (result i32)
    (local $bit i32)
    (local.set $bit (i32.const 1))
    (loop $next
      (if (i32.eqz (i32.and (local.get $x) (local.get $bit)))
        (then (return (i32.or (local.get $x) (local.get $bit)))))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (local.get $x))

  ;; Isolate the rightmost 0 bit.
  (func (export "p7") (param $x i32) (result i32)
    (local $bit i32)
    (local.set $bit (i32.const 1))
    (loop $next
      (if (i32.eqz (i32.and (local.get $x) (local.get $bit)))
        (then (return (local.get $bit))))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (i32.const 0))

  ;; A mask of the trailing 0 bits.
  (func (export "p8") (param $x i32) (result i32)
    (local $bit i32) (local $r i32)
    (local.set $bit (i32.const 1))
    (loop $next
      (if (i32.and (local.get $x) (local.get $bit))
        (then (return (local.get $r))))
      (local.set $r (i32.or (local.get $r) (local.get $bit)))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (local.get $r))

  ;; Absolute value.
  (func (export "p9") (param $x i32) (result i32)
    (if (i32.lt_s (local.get $x) (i32.const 0))
      (then (return (i32.add (i32.xor (local.get $x) (i32.const -1)) (i32.const 1)))))
    (local.get $x))

  ;; Whether x and y have as many leading 0 bits.
  (func (export "p10") (param $x i32) (param $y i32) (result i32)
    (local $bit i32) (local $m i32) (local $n i32)
    (block $done
      (local.set $bit (i32.const -2147483648))
      (loop $next
        (br_if $done (i32.and (local.get $x) (local.get $bit)))
        (local.set $m (i32.add (local.get $m) (i32.const 1)))
        (br_if $next (local.tee $bit (i32.shr_u (local.get $bit) (i32.const 1))))))
    (block $done
      (local.set $bit (i32.const -2147483648))
      (loop $next
        (br_if $done (i32.and (local.get $y) (local.get $bit)))
        (local.set $n (i32.add (local.get $n) (i32.const 1)))
        (br_if $next (local.tee $bit (i32.shr_u (local.get $bit) (i32.const 1))))))
    (i32.eq (local.get $m) (local.get $n)))

  ;; Whether x has fewer leading 0 bits than y.
  (func (export "p11") (param $x i32) (param $y i32) (result i32)
    (local $bit i32) (local $m i32) (local $n i32)
    (block $done
      (local.set $bit (i32.const -2147483648))
      (loop $next
        (br_if $done (i32.and (local.get $x) (local.get $bit)))
        (local.set $m (i32.add (local.get $m) (i32.const 1)))
        (br_if $next (local.tee $bit (i32.shr_u (local.get $bit) (i32.const 1))))))
    (block $done
      (local.set $bit (i32.const -2147483648))
      (loop $next
        (br_if $done (i32.and (local.get $y) (local.get $bit)))
        (local.set $n (i32.add (local.get $n) (i32.const 1)))
        (br_if $next (local.tee $bit (i32.shr_u (local.get $bit) (i32.const 1))))))
    (i32.lt_u (local.get $m) (local.get $n)))

  ;; Whether x has at most as many leading 0 bits as y.
  (func (export "p12") (param $x i32) (param $y i32) (result i32)
    (local $bit i32) (local $m i32) (local $n i32)
    (block $done
      (local.set $bit (i32.const -2147483648))
      (loop $next
        (br_if $done (i32.and (local.get $x) (local.get $bit)))
        (local.set $m (i32.add (local.get $m) (i32.const 1)))
        (br_if $next (local.tee $bit (i32.shr_u (local.get $bit) (i32.const 1))))))
    (block $done
      (local.set $bit (i32.const -2147483648))
      (loop $next
        (br_if $done (i32.and (local.get $y) (local.get $bit)))
        (local.set $n (i32.add (local.get $n) (i32.const 1)))
        (br_if $next (local.tee $bit (i32.shr_u (local.get $bit) (i32.const 1))))))
    (i32.le_u (local.get $m) (local.get $n)))

  ;; The sign: -1, 0 or 1.
  (func (export "p13") (param $x i32) (result i32)
    (if (i32.lt_s (local.get $x) (i32.const 0))
      (then (return (i32.const -1))))
    (if (i32.gt_s (local.get $x) (i32.const 0))
      (then (return (i32.const 1))))
    (i32.const 0))

  ;; The average, rounded down, without overflow.
  (func (export "p14") (param $x i32) (param $y i32) (result i32)
    (local $r i32)
    (local.set $r (i32.add (i32.shr_u (local.get $x) (i32.const 1))
        (i32.shr_u (local.get $y) (i32.const 1))))
    (if (i32.and (local.get $x) (i32.const 1))
      (then (local.set $r (i32.add (local.get $r) (i32.and (local.get $y) (i32.const 1))))))
    (local.get $r))

  ;; The average, rounded up, without overflow.
  (func (export "p15") (param $x i32) (param $y i32) (result i32)
    (local $r i32)
    (local.set $r (i32.add (i32.shr_u (local.get $x) (i32.const 1))
        (i32.shr_u (local.get $y) (i32.const 1))))
    (if (i32.or (i32.and (local.get $x) (i32.const 1)) (i32.and (local.get $y) (i32.const 1)))
      (then (local.set $r (i32.add (local.get $r) (i32.const 1)))))
    (local.get $r))

  ;; The unsigned maximum.
  (func (export "p16") (param $x i32) (param $y i32) (result i32)
    (local $bit i32)
    (local.set $bit (i32.const -2147483648))
    (loop $next
      (if (i32.gt_u (i32.and (local.get $x) (local.get $bit))
          (i32.and (local.get $y) (local.get $bit)))
        (then (return (local.get $x))))
      (if (i32.lt_u (i32.and (local.get $x) (local.get $bit))
          (i32.and (local.get $y) (local.get $bit)))
        (then (return (local.get $y))))
      (br_if $next (local.tee $bit (i32.shr_u (local.get $bit) (i32.const 1)))))
    (local.get $x))

  ;; Turn off the rightmost run of 1 bits.
  (func (export "p17") (param $x i32) (result i32)
    (local $bit i32) (local $seen i32)
    (local.set $bit (i32.const 1))
    (loop $next
      (if (i32.and (local.get $seen) (i32.eqz (i32.and (local.get $x) (local.get $bit))))
        (then (return (local.get $x))))
      (if (i32.and (local.get $x) (local.get $bit))
        (then (local.set $seen (i32.const 1))
              (local.set $x (i32.xor (local.get $x) (local.get $bit)))))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (local.get $x))

  ;; Whether x is a power of two.
  (func (export "p18") (param $x i32) (result i32)
    (local $bit i32)
    (local.set $bit (i32.const 1))
    (loop $next
      (if (i32.eq (local.get $x) (local.get $bit))
        (then (return (i32.const 1))))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (i32.const 0))

  ;; Exchange the field under mask m with the one k bits above it.
  (func (export "p19") (param $x i32) (param $m i32) (param $k i32) (result i32)
    (local $high i32) (local $r i32)
    (local.set $high (i32.shl (local.get $m) (local.get $k)))
    (if (i32.or (i32.and (local.get $m) (local.get $high))
        (i32.ne (i32.shr_u (local.get $high) (local.get $k)) (local.get $m)))
      (then (unreachable)))
    (local.set $r (i32.and (local.get $x)
        (i32.xor (i32.or (local.get $m) (local.get $high)) (i32.const -1))))
    (local.set $r (i32.or (local.get $r)
        (i32.shl (i32.and (local.get $x) (local.get $m)) (local.get $k))))
    (i32.or (local.get $r) (i32.shr_u (i32.and (local.get $x) (local.get $high)) (local.get $k))))

  ;; The next larger number with as many 1 bits.
  (func (export "p20") (param $x i32) (result i32)
    (local $bit i32) (local $n i32)
    (local.set $bit (i32.const 1))
    (loop $next
      (if (i32.and (i32.ne (local.get $n) (i32.const 0))
          (i32.eqz (i32.and (local.get $x) (local.get $bit))))
        (then (return (i32.or (i32.or (local.get $x) (local.get $bit))
              (i32.sub (i32.shl (i32.const 1) (i32.sub (local.get $n) (i32.const 1)))
                (i32.const 1))))))
      (if (i32.and (local.get $x) (local.get $bit))
        (then (local.set $n (i32.add (local.get $n) (i32.const 1)))
              (local.set $x (i32.xor (local.get $x) (local.get $bit)))))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (unreachable))

  ;; Cycle through three different values.
  (func (export "p21") (param $x i32) (param $a i32) (param $b i32) (param $c i32) (result i32)
    (if (i32.or (i32.eq (local.get $a) (local.get $b))
        (i32.or (i32.eq (local.get $b) (local.get $c)) (i32.eq (local.get $a) (local.get $c))))
      (then (unreachable)))
    (if (i32.eq (local.get $x) (local.get $a))
      (then (return (local.get $b))))
    (if (i32.eq (local.get $x) (local.get $b))
      (then (return (local.get $c))))
    (if (i32.eq (local.get $x) (local.get $c))
      (then (return (local.get $a))))
    (unreachable))

  ;; Parity.
  (func (export "p22") (param $x i32) (result i32)
    (local $bit i32) (local $r i32)
    (local.set $bit (i32.const 1))
    (loop $next
      (if (i32.and (local.get $x) (local.get $bit))
        (then (local.set $r (i32.eqz (local.get $r)))))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (local.get $r))

  ;; The number of 1 bits.
  (func (export "p23") (param $x i32) (result i32)
    (local $bit i32) (local $r i32)
    (local.set $bit (i32.const 1))
    (loop $next
      (if (i32.and (local.get $x) (local.get $bit))
        (then (local.set $r (i32.add (local.get $r) (i32.const 1)))))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (local.get $r))

  ;; Round up to a power of two; 0 stays, and 2^32 is 0.
  (func (export "p24") (param $x i32) (result i32)
    (local $bit i32)
    (if (i32.eqz (local.get $x))
      (then (return (i32.const 0))))
    (local.set $bit (i32.const 1))
    (loop $next
      (if (i32.ge_u (local.get $bit) (local.get $x))
        (then (return (local.get $bit))))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (i32.const 0))

  ;; The high half of the unsigned product.
  (func (export "p25") (param $x i32) (param $y i32) (result i32)
    (local $bit i32) (local $sum i32) (local $r i32)
    (local.set $bit (i32.const 1))
    (loop $next
      (local.set $sum (local.get $r))
      (if (i32.and (local.get $y) (local.get $bit))
        (then (local.set $sum (i32.add (local.get $r) (local.get $x)))))
      (local.set $r (i32.or (i32.shr_u (local.get $sum) (i32.const 1))
          (i32.shl (i32.lt_u (local.get $sum) (local.get $r)) (i32.const 31))))
      (br_if $next (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))
    (local.get $r)))
