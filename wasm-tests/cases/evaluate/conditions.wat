;; Branches that earlier conditions decide, and ones that only look decided.
;; flags: -O1
;; flags: -Oz
(module
  (import "env" "log" (func $log (param i32)))
  ;; Sprokholt's listing 4.6: a > b and b > c rule out a <= c.
  ;; in: transitive
  ;; lacks: i32.const 41
  (func (export "transitive") (param $a i32) (param $b i32) (param $c i32)
    (if (i32.gt_u (local.get $a) (local.get $b))
      (then (if (i32.gt_u (local.get $b) (local.get $c))
        (then (if (i32.le_u (local.get $a) (local.get $c)) (then (call $log (i32.const 41)))))))))
  ;; in: mixed_signs
  ;; has: i32.const 41
  (func (export "mixed_signs") (param $a i32) (param $b i32) (param $c i32)
    (if (i32.gt_u (local.get $a) (local.get $b))
      (then (if (i32.gt_s (local.get $b) (local.get $c))
        (then (if (i32.le_u (local.get $a) (local.get $c)) (then (call $log (i32.const 41)))))))))
  ;; Listing 5.11: what a test showed of a local survives a call.
  ;; in: across_call
  ;; lacks: i32.add
  ;; lacks: i32.const 41
  (func (export "across_call") (param $p i32) (result i32) (local $sum i32)
    (if (local.get $p) (then (return (i32.const 0))))
    (call $log (i32.const 1))
    (if (i32.eqz (local.tee $sum (i32.add (local.get $p) (i32.const 8))))
      (then (call $log (i32.const 41))))
    (local.get $sum))
  ;; in: union_at_merge
  ;; lacks: i32.const 41
  (func (export "union_at_merge") (param $x i32) (param $c i32)
    (if (local.get $c)
      (then (br_if 1 (i32.gt_u (local.get $x) (i32.const 5))) (call $log (i32.const 1)))
      (else (br_if 1 (i32.gt_u (local.get $x) (i32.const 9)))))
    (if (i32.gt_u (local.get $x) (i32.const 9)) (then (call $log (i32.const 41)))))
  ;; in: one_edge_untested
  ;; has: i32.const 41
  (func (export "one_edge_untested") (param $x i32) (param $c i32)
    (if (local.get $c)
      (then (br_if 1 (i32.gt_u (local.get $x) (i32.const 5))) (call $log (i32.const 1))))
    (if (i32.gt_u (local.get $x) (i32.const 9)) (then (call $log (i32.const 41)))))
  ;; in: dead_cases
  ;; lacks: i32.const 41
  ;; has: i32.const 42
  (func (export "dead_cases") (param $x i32)
    (block $never (block $two (block $zero
      (br_table $zero $never $two $never $never (i32.and (local.get $x) (i32.const 2))))
      (call $log (i32.const 1)))
      (return (call $log (i32.const 42))))
    (call $log (i32.const 41)))
  ;; in: tested_value_merges
  ;; lacks: i32.const 0
  (func (export "tested_value_merges") (param $x i32) (result i32)
    (if (result i32) (local.get $x)
      (then (call $log (i32.const 1)) (local.get $x))
      (else (i32.const 0)))))
