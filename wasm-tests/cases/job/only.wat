;; --only leaves every function that it does not name exactly as it was.
;; flags: -O1 --only ^chosen$
;; in: chosen
;; lacks: nop
;; in: other
;; count: 2 nop
;; counter: functions_changed == 1
;; run: chosen 4 => 5
;; run: other *
(module
  (func (export "chosen") (param i32) (result i32) nop nop local.get 0 i32.const 1 i32.add)
  (func (export "other") (param i32) (result i32) nop nop local.get 0 i32.const 2 i32.add))
