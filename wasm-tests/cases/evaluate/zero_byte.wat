;; Sprokholt's listing 5.18: where a signed byte is zero, so is the same byte unsigned.
;; flags: -O1
;; flags: -O2
;; lacks: i32.and
;; run: scan 0..3
(module
  (import "env" "note" (func $note (param i32 i32)))
  (memory 1)
  (data (i32.const 0) "\00\01\80\ff")
  (func (export "scan") (param $address i32) (local $byte i32) (local $unsigned i32)
    (local.set $unsigned
      (i32.and (local.tee $byte (i32.load8_s (local.get $address))) (i32.const 255)))
    (if (local.get $byte)
      (then (local.set $unsigned (i32.const 0)) (call $note (local.get $address) (local.get $byte)))
      (else (local.set $byte (local.get $unsigned))))
    (call $note (local.get $byte) (local.get $unsigned))))
