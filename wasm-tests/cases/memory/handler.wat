;; A handler runs after any part of its try body.
;; flags: -O1
;; run: f 0 => 5
;; run: f 1 => 6
(module
  (memory 1)
  (tag $stop)
  (func (export "f") (param $c i32) (result i32)
    (i32.store (i32.const 0) (i32.const 5))
    (block $caught
      (try_table (catch_all $caught)
        (if (local.get $c) (then (i32.store (i32.const 0) (i32.const 6))))
        (throw $stop)))
    (i32.load (i32.const 0))))
