;; A loop's counter that a handler reads, and that the try body sets on its way round again.
;; flags: --roundtrip
;; flags: -O1
;; run: retry 0..3
;; run: seen 0..3
(module
  (import "env" "note" (func $note (param i32)))
  (tag $stop)
  (func (export "retry") (param $limit i32) (local $count i32)
    (loop $again
      (block $caught
        (try_table (catch $stop $caught)
          (if (i32.ge_u (local.get $count) (local.get $limit)) (then (throw $stop)))
          (local.set $count (i32.add (local.get $count) (i32.const 1)))
          (br $again)))
      (call $note (local.get $count))))
  ;; Here the throw comes after the set, so the handler must see the new value.
  (func (export "seen") (param $limit i32) (local $count i32)
    (loop $again
      (block $caught
        (try_table (catch $stop $caught)
          (local.set $count (i32.add (local.get $count) (i32.const 1)))
          (if (i32.ge_u (local.get $count) (local.get $limit)) (then (throw $stop)))
          (br $again)))
      (call $note (local.get $count)))))
