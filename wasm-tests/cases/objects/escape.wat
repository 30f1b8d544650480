;; An object that never escapes is not allocated.
;; flags: -O1 --skip-pass keep-kernels
;; flags: -Oz --prove --skip-pass synthesize-regions
;; counter: steps_unproved == 0
;; in: counter
;; lacks: struct.new
;; run: counter 1..5
;; in: nested
;; lacks: struct.new
;; lacks: array.new_fixed
;; run: nested *
;; in: length
;; lacks: array.new_default
;; run: length => 4
;; in: previous_trip
;; has: struct.new
;; run: previous_trip 1..5
;; in: any_index
;; has: array.new_fixed
;; run: any_index 0..3
;; in: seen_by_handler
;; run: seen_by_handler 0..1
(module
  (type $vector (array (mut i32)))
  (type $cell (struct (field (mut i32)) (field (mut i8))))
  (type $holder (struct (field (ref $vector))))
  (import "env" "throw" (func $throw))
  (func (export "counter") (param $n i32) (result i32) (local $p (ref $cell))
    (local.set $p (struct.new $cell (local.get $n) (i32.const 200)))
    (loop $next
      (if (i32.and (local.get $n) (i32.const 1))
        (then
          (struct.set $cell 0 (local.get $p)
            (i32.mul (struct.get $cell 0 (local.get $p)) (struct.get_s $cell 1 (local.get $p))))))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (struct.get $cell 0 (local.get $p)))
  (func (export "nested") (param $x i32) (result i32) (local $p (ref $holder))
    (local.set $p (struct.new $holder (array.new_fixed $vector 2 (local.get $x) (i32.const 3))))
    (array.set $vector (struct.get $holder 0 (local.get $p)) (i32.const 1) (i32.const 9))
    (i32.sub (array.get $vector (struct.get $holder 0 (local.get $p)) (i32.const 0))
             (array.get $vector (struct.get $holder 0 (local.get $p)) (i32.const 1))))
  (func (export "length") (result i32)
    (array.len (array.new_default $vector (i32.const 4))))
  (func (export "previous_trip") (param $n i32) (result i32) (local $old (ref null $cell)) (local $new (ref null $cell))
    (loop $next
      (local.set $old (local.get $new))
      (local.set $new (struct.new $cell (local.get $n) (i32.const 0)))
      (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (struct.get $cell 0 (local.get $old)))
  (func (export "any_index") (param $i i32) (result i32)
    (array.get $vector (array.new_fixed $vector 2 (i32.const 7) (i32.const 3)) (local.get $i)))
  (func (export "seen_by_handler") (param $x i32) (result i32) (local $p (ref $cell))
    (local.set $p (struct.new_default $cell))
    (block $caught
      (try_table (catch_all $caught)
        (struct.set $cell 0 (local.get $p) (i32.const 1))
        (if (local.get $x) (then (call $throw)))
        (struct.set $cell 0 (local.get $p) (i32.const 2))))
    (struct.get $cell 0 (local.get $p))))
