;; Neighbours at long offsets get a base, but the first access stays to show that it cannot wrap.
;; flags: -Oz --skip-pass outline
;; flags: -Oz --prove --skip-pass outline
;; counter: steps_unproved == 0
;; in: fields
;; count: 1 offset=1000
;; lacks: offset=1044
;; run: fields 0..4
;; run: fields 64484..64540
;; run: fields -1000 => trap
;; in: variables
;; has: offset=12
;; run: variables
(module
  (import "env" "note" (func $note (param i32)))
  (memory (export "memory") 1)
  (data (i32.const 1000) "abcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ")
  (data (i32.const 40000) "the quick brown fox jumps over")
  (func (export "fields") (param $p i32)
    (call $note (i32.load offset=1000 (local.get $p)))
    (call $note (i32.load offset=1004 (local.get $p)))
    (call $note (i32.load offset=1008 (local.get $p)))
    (call $note (i32.load offset=1012 (local.get $p)))
    (call $note (i32.load offset=1016 (local.get $p)))
    (call $note (i32.load offset=1020 (local.get $p)))
    (call $note (i32.load offset=1024 (local.get $p)))
    (call $note (i32.load offset=1028 (local.get $p)))
    (call $note (i32.load offset=1032 (local.get $p)))
    (call $note (i32.load offset=1036 (local.get $p)))
    (call $note (i32.load offset=1040 (local.get $p)))
    (call $note (i32.load offset=1044 (local.get $p)))
    (call $note (i32.load offset=1048 (local.get $p))))
  (func (export "variables")
    (call $note (i32.load offset=40000 (i32.const 0)))
    (call $note (i32.load offset=40004 (i32.const 0)))
    (call $note (i32.load offset=40008 (i32.const 0)))
    (call $note (i32.load offset=40012 (i32.const 0)))
    (call $note (i32.load offset=40016 (i32.const 0)))
    (call $note (i32.load offset=40020 (i32.const 0)))
    (call $note (i32.load offset=40024 (i32.const 0)))))
