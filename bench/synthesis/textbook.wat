;; The well-known branch-free answers to the problems of naive.wat. Only their sizes are used.
(module
  (func (export "p1") (param $x i32) (result i32)
    (i32.and (local.get $x) (i32.sub (local.get $x) (i32.const 1))))

  (func (export "p2") (param $x i32) (result i32)
    (i32.and (local.get $x) (i32.add (local.get $x) (i32.const 1))))

  (func (export "p3") (param $x i32) (result i32)
    (i32.and (local.get $x) (i32.sub (i32.const 0) (local.get $x))))

  (func (export "p4") (param $x i32) (result i32)
    (i32.xor (local.get $x) (i32.sub (local.get $x) (i32.const 1))))

  (func (export "p5") (param $x i32) (result i32)
    (i32.or (local.get $x) (i32.sub (local.get $x) (i32.const 1))))

  (func (export "p6") (param $x i32) (result i32)
    (i32.or (local.get $x) (i32.add (local.get $x) (i32.const 1))))

  (func (export "p7") (param $x i32) (result i32)
    (i32.and (i32.xor (local.get $x) (i32.const -1)) (i32.add (local.get $x) (i32.const 1))))

  (func (export "p8") (param $x i32) (result i32)
    (i32.and (i32.xor (local.get $x) (i32.const -1)) (i32.sub (local.get $x) (i32.const 1))))

  (func (export "p9") (param $x i32) (result i32)
    (local $t i32)
    (i32.sub (i32.xor (local.get $x) (local.tee $t (i32.shr_s (local.get $x) (i32.const 31))))
      (local.get $t)))

  (func (export "p10") (param $x i32) (param $y i32) (result i32)
    (i32.le_u (i32.xor (local.get $x) (local.get $y)) (i32.and (local.get $x) (local.get $y))))

  (func (export "p11") (param $x i32) (param $y i32) (result i32)
    (i32.gt_u (i32.and (local.get $x) (i32.xor (local.get $y) (i32.const -1))) (local.get $y)))

  (func (export "p12") (param $x i32) (param $y i32) (result i32)
    (i32.le_u (i32.and (local.get $y) (i32.xor (local.get $x) (i32.const -1))) (local.get $x)))

  (func (export "p13") (param $x i32) (result i32)
    (i32.or (i32.shr_s (local.get $x) (i32.const 31))
      (i32.shr_u (i32.sub (i32.const 0) (local.get $x)) (i32.const 31))))

  (func (export "p14") (param $x i32) (param $y i32) (result i32)
    (i32.add (i32.and (local.get $x) (local.get $y))
      (i32.shr_u (i32.xor (local.get $x) (local.get $y)) (i32.const 1))))

  (func (export "p15") (param $x i32) (param $y i32) (result i32)
    (i32.sub (i32.or (local.get $x) (local.get $y))
      (i32.shr_u (i32.xor (local.get $x) (local.get $y)) (i32.const 1))))

  (func (export "p16") (param $x i32) (param $y i32) (result i32)
    (i32.xor (i32.and (i32.xor (local.get $x) (local.get $y))
        (i32.sub (i32.const 0) (i32.ge_u (local.get $x) (local.get $y))))
      (local.get $y)))

  (func (export "p17") (param $x i32) (result i32)
    (i32.and (i32.add (i32.or (local.get $x) (i32.sub (local.get $x) (i32.const 1))) (i32.const 1))
      (local.get $x)))

  (func (export "p18") (param $x i32) (result i32)
    (i32.and (i32.eqz (i32.and (local.get $x) (i32.sub (local.get $x) (i32.const 1))))
      (i32.ne (local.get $x) (i32.const 0))))

  (func (export "p19") (param $x i32) (param $m i32) (param $k i32) (result i32)
    (local $t i32)
    (local.set $t (i32.and (i32.xor (local.get $x) (i32.shr_u (local.get $x) (local.get $k)))
        (local.get $m)))
    (i32.xor (i32.xor (local.get $x) (local.get $t)) (i32.shl (local.get $t) (local.get $k))))

  (func (export "p20") (param $x i32) (result i32)
    (local $r i32) (local $s i32)
    (local.set $r (i32.add (local.get $x)
        (local.tee $s (i32.and (local.get $x) (i32.sub (i32.const 0) (local.get $x))))))
    (i32.or (local.get $r)
      (i32.div_u (i32.shr_u (i32.xor (local.get $x) (local.get $r)) (i32.const 2)) (local.get $s))))

  (func (export "p21") (param $x i32) (param $a i32) (param $b i32) (param $c i32) (result i32)
    (i32.xor (i32.xor (i32.and (i32.sub (i32.const 0) (i32.eq (local.get $x) (local.get $c)))
          (i32.xor (local.get $a) (local.get $c)))
        (i32.and (i32.sub (i32.const 0) (i32.eq (local.get $x) (local.get $a)))
          (i32.xor (local.get $b) (local.get $c))))
      (local.get $c)))

  (func (export "p22") (param $x i32) (result i32)
    (local.set $x (i32.xor (local.get $x) (i32.shr_u (local.get $x) (i32.const 1))))
    (local.set $x (i32.xor (local.get $x) (i32.shr_u (local.get $x) (i32.const 2))))
    (i32.and (i32.shr_u (i32.mul (i32.and (local.get $x) (i32.const 286331153))
          (i32.const 286331153))
        (i32.const 28))
      (i32.const 1)))

  (func (export "p23") (param $x i32) (result i32)
    (local.set $x (i32.sub (local.get $x)
        (i32.and (i32.shr_u (local.get $x) (i32.const 1)) (i32.const 1431655765))))
    (local.set $x (i32.add (i32.and (local.get $x) (i32.const 858993459))
        (i32.and (i32.shr_u (local.get $x) (i32.const 2)) (i32.const 858993459))))
    (i32.shr_u (i32.mul (i32.and (i32.add (local.get $x) (i32.shr_u (local.get $x) (i32.const 4)))
          (i32.const 252645135))
        (i32.const 16843009))
      (i32.const 24)))

  (func (export "p24") (param $x i32) (result i32)
    (local.set $x (i32.sub (local.get $x) (i32.const 1)))
    (local.set $x (i32.or (local.get $x) (i32.shr_u (local.get $x) (i32.const 1))))
    (local.set $x (i32.or (local.get $x) (i32.shr_u (local.get $x) (i32.const 2))))
    (local.set $x (i32.or (local.get $x) (i32.shr_u (local.get $x) (i32.const 4))))
    (local.set $x (i32.or (local.get $x) (i32.shr_u (local.get $x) (i32.const 8))))
    (local.set $x (i32.or (local.get $x) (i32.shr_u (local.get $x) (i32.const 16))))
    (i32.add (local.get $x) (i32.const 1)))

  (func (export "p25") (param $x i32) (param $y i32) (result i32)
    (local $t i32) (local $u i32)
    (local.set $t (i32.add (i32.mul (i32.shr_u (local.get $x) (i32.const 16))
          (i32.and (local.get $y) (i32.const 65535)))
        (i32.shr_u (i32.mul (i32.and (local.get $x) (i32.const 65535))
            (i32.and (local.get $y) (i32.const 65535)))
          (i32.const 16))))
    (local.set $u (i32.add (i32.mul (i32.and (local.get $x) (i32.const 65535))
          (i32.shr_u (local.get $y) (i32.const 16)))
        (i32.and (local.get $t) (i32.const 65535))))
    (i32.add (i32.add (i32.mul (i32.shr_u (local.get $x) (i32.const 16))
          (i32.shr_u (local.get $y) (i32.const 16)))
        (i32.shr_u (local.get $t) (i32.const 16)))
      (i32.shr_u (local.get $u) (i32.const 16)))))
