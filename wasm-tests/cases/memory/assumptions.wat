;; What the user's two assumptions allow. The runs keep to them.
;; flags: -O1 --traps-never-happen --low-memory-unused
;; run: small_add 2000
;; run: large_add 2000
;; run: unused 2000 3
;; run: low_first 2000
;; run: checked 3
(module
  (memory (export "memory") 1)
  ;; in: small_add
  ;; lacks: i32.add
  (func (export "small_add") (param $p i32) (result i32)
    (i32.load (i32.add (local.get $p) (i32.const 1000))))
  ;; in: large_add
  ;; has: i32.add
  (func (export "large_add") (param $p i32) (result i32)
    (i32.load offset=100 (i32.add (local.get $p) (i32.const 1000))))
  ;; in: unused
  ;; lacks: local.get
  (func (export "unused") (param $p i32) (param $d i32)
    (drop (i32.div_u (i32.load (local.get $p)) (local.get $d))))
  ;; in: low_first
  ;; has: i64.store
  (func (export "low_first") (param $p i32)
    (i32.store (local.get $p) (i32.const 7))
    (i32.store offset=4 (local.get $p) (i32.const 0)))
  ;; in: checked
  ;; lacks: unreachable
  (func (export "checked") (param $i i32) (result i32)
    (if (i32.gt_u (local.get $i) (i32.const 9)) (then (unreachable)))
    (local.get $i)))
