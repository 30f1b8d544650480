;; Bounded loops with effects are unrolled where growth is allowed, and keep their effects in order.
;; flags: -O3
(module
  (import "env" "log" (func $log (param i32)))
  (memory (export "memory") 1)
  (data (i32.const 0) "\05\00\00\00\03\00\00\00\09\00\00\00\01\00\00\00abcdabce")
  ;; The copy may overlap itself, and may run off the end after some of its stores.
  ;; in: copy
  ;; lacks: loop
  ;; count: 4 i32.load8_u
  ;; run: copy 0..5 0..5
  ;; run: copy 65534 16 => trap
  ;; run: copy 32 65533 => trap
  ;; run: copy -2 16 => trap
  (func (export "copy") (param $to i32) (param $from i32) (local $i i32)
    (loop $next
      (i32.store8 (i32.add (local.get $to) (local.get $i))
                  (i32.load8_u (i32.add (local.get $from) (local.get $i))))
      (br_if $next (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 4)))))
  ;; The total may be one of the words, so it is loaded again after each store.
  ;; in: aliased_total
  ;; lacks: loop
  ;; run: aliased_total 0..9 0..9
  (func (export "aliased_total") (param $total i32) (param $p i32) (local $end i32)
    (local.set $end (i32.add (local.get $p) (i32.const 12)))
    (loop $next
      (i32.store (local.get $total) (i32.add (i32.load (local.get $total)) (i32.load (local.get $p))))
      (i32.store8 (local.get $p) (i32.const 77))
      (br_if $next (i32.ne (local.tee $p (i32.add (local.get $p) (i32.const 4))) (local.get $end)))))
  ;; in: two_exits
  ;; lacks: loop
  ;; run: two_exits 14..21 14..21
  (func (export "two_exits") (param $a i32) (param $b i32) (result i32) (local $i i32)
    (block $differs
      (loop $next
        (br_if $differs (i32.ne (i32.load8_u (i32.add (local.get $a) (local.get $i)))
                                (i32.load8_u (i32.add (local.get $b) (local.get $i)))))
        (br_if $next (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 4))))
      (call $log (i32.const -1))
      (return (i32.const 0)))
    (call $log (local.get $i))
    (i32.const 1))
  ;; in: state_machine
  ;; lacks: loop
  ;; lacks: br_table
  ;; run: state_machine *
  (func (export "state_machine") (param $x i32) (local $state i32)
    (loop $next
      (block $two (block $one (block $zero (br_table $zero $one $two (local.get $state)))
          (call $log (local.get $x))
          (local.set $state (i32.const 2))
          (br $next))
        (call $log (i32.const 1))
        (return))
      (call $log (i32.const 2))
      (local.set $state (i32.const 1))
      (br $next)))
  ;; in: table_on_data
  ;; lacks: loop
  ;; run: table_on_data *
  ;; run: table_on_data 0..15
  (func (export "table_on_data") (param $x i32) (local $i i32)
    (loop $next
      (block $join (block $one (block $zero
            (br_table $zero $one $join (i32.and (i32.shr_u (local.get $x) (local.get $i)) (i32.const 3))))
          (call $log (local.get $i))
          (br $join))
        (i32.store (local.get $i) (local.get $x)))
      (br_if $next (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const 2))) (i32.const 4)))))
  ;; in: traps_midway
  ;; run: traps_midway 0..4
  ;; run: traps_midway 2 => trap
  (func (export "traps_midway") (param $d i32) (local $i i32)
    (loop $next
      (i32.store8 offset=40 (local.get $i) (local.get $d))
      (drop (i32.div_u (i32.const 1) (i32.sub (local.get $d) (local.get $i))))
      (br_if $next (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 4)))))
  ;; in: first_trip_flag
  ;; count: 1 loop
  ;; count: 3 call
  ;; run: first_trip_flag 1..4
  (func (export "first_trip_flag") (param $n i32) (local $later i32)
    (loop $next
      (if (local.get $later) (then (call $log (i32.const -1))))
      (call $log (local.get $n))
      (local.set $later (i32.const 1))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))))
