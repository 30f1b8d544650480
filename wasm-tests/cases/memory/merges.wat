;; What memory holds is known after a merge, edge by edge.
;; flags: -O1
;; flags: -Oz --prove
;; counter: steps_unproved == 0
;; in: sorted
;; lacks: call
;; lacks: i32.load
;; run: sorted * *
;; in: not_strictly_sorted
;; has: call
;; run: not_strictly_sorted 0..2 0..2
;; in: flag
;; lacks: i32.load8_u
;; run: flag 65534..65537 0..1
;; in: reached_by_wrapping
;; run: reached_by_wrapping -8 0 0 => trap
;; run: reached_by_wrapping -8..0 0..1 0..1
;; in: one_edge_unknown
;; has: i32.load
;; run: one_edge_unknown 0..8 0..1
(module
  (import "env" "note" (func $note (param i32)))
  (memory (export "memory") 1)
  (func (export "sorted") (param $a i32) (param $b i32)
    (i32.store (i32.const 0) (local.get $a))
    (i32.store (i32.const 4) (local.get $b))
    (if (i32.gt_s (local.get $a) (local.get $b))
      (then (i32.store (i32.const 0) (local.get $b)) (i32.store (i32.const 4) (local.get $a))))
    (if (i32.lt_s (i32.load (i32.const 4)) (i32.load (i32.const 0))) (then (call $note (i32.const 1)))))
  (func (export "not_strictly_sorted") (param $a i32) (param $b i32)
    (i32.store (i32.const 0) (local.get $a))
    (i32.store (i32.const 4) (local.get $b))
    (if (i32.gt_s (local.get $a) (local.get $b))
      (then (i32.store (i32.const 0) (local.get $b)) (i32.store (i32.const 4) (local.get $a))))
    (if (i32.le_s (i32.load (i32.const 4)) (i32.load (i32.const 0))) (then (call $note (i32.const 1)))))
  (func (export "flag") (param $p i32) (param $c i32)
    (if (local.get $c)
      (then (call $note (i32.const 1)) (i32.store8 (local.get $p) (i32.const 1)))
      (else (i32.store8 (local.get $p) (i32.const 0))))
    (if (i32.load8_u (local.get $p)) (then (call $note (i32.const 2)))))
  (func (export "reached_by_wrapping") (param $p i32) (param $c i32) (param $d i32)
    (if (local.get $c)
      (then (i32.store offset=8 (local.get $p) (i32.const 1)))
      (else (i32.store (i32.add (local.get $p) (i32.const 8)) (i32.const 1))))
    (if (local.get $d) (then (i32.store offset=8 (local.get $p) (i32.const 2))))
    (drop (i32.load offset=8 (local.get $p))))
  (func (export "one_edge_unknown") (param $p i32) (param $c i32) (result i32)
    (i32.store (i32.const 4) (i32.const 1))
    (if (local.get $c) (then (i32.store (i32.const 4) (i32.const 2)) (i32.store (local.get $p) (i32.const 0))))
    (i32.eqz (i32.load (i32.const 4)))))
