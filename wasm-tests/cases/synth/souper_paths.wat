;; Figures 1 to 3 of the Souper paper (Sasnauskas et al., 2017): path conditions, correlated merges
;; and the conditions of merged paths. The second run leaves them to synthesis alone.
;; flags: -Oz
;; flags: -Oz --skip-pass evaluate,rewrite,rewrite-known,rewrite-demanded,sweep,selects,threading,tables,drive
(module
  (import "host" "note" (func $note (param i32)))

  ;; in: figure_1
  ;; lacks: i64.ne
  ;; lacks: i32.and
  (func (export "figure_1") (param $a i64) (param $x i64) (param $y i64)
    (if (i64.lt_s (local.get $x) (local.get $y))
      (then (call $note (i32.and (i64.eq (local.get $a) (local.get $x))
                                 (i64.ne (local.get $a) (local.get $y)))))))

  ;; in: figure_1_without_condition
  ;; count: 3 local.get $a
  (func (export "figure_1_without_condition") (param $a i64) (param $x i64) (param $y i64)
    (if (i64.eqz (local.get $a)) (then (call $note (i32.const 0))))
    (call $note (i32.and (i64.eq (local.get $a) (local.get $x))
                         (i64.ne (local.get $a) (local.get $y)))))

  ;; The calls keep the branches from becoming selects.
  ;; in: figure_2
  ;; lacks: i32.add
  ;; count: 1 local.get $z
  (func (export "figure_2") (param $c i32) (param $z i32) (result i32)
    (local $x i32) (local $y i32)
    (if (local.get $c)
      (then
        (call $note (i32.const 1))
        (local.set $x (i32.mul (local.get $z) (i32.const 3)))
        (local.set $y (local.get $z)))
      (else
        (local.set $x (i32.shl (local.get $z) (i32.const 1)))
        (local.set $y (i32.shl (local.get $z) (i32.const 1)))))
    (i32.add (local.get $x) (local.get $y)))

  ;; in: figure_3
  ;; lacks: i32.add
  ;; run: figure_3 0..9 => 3
  ;; run: figure_3 * => 3
  (func (export "figure_3") (param $a i32) (result i32)
    (block $done
      (block $two
        (block $one
          (block $zero (br_table $zero $one $two $done (i32.rem_u (local.get $a) (i32.const 4))))
          (call $note (i32.const 1))
          (local.set $a (i32.add (local.get $a) (i32.const 3)))
          (br $done))
        (local.set $a (i32.add (local.get $a) (i32.const 2)))
        (br $done))
      (local.set $a (i32.add (local.get $a) (i32.const 1))))
    (i32.and (local.get $a) (i32.const 3))))
;; in: *
;; run: figure_1 * * *
;; run: figure_1_without_condition * * *
;; run: figure_2 * *
