;; Inlined callees with several results, locals that cannot be null, and branches of every kind to
;; their own label.
;; flags: -O1
;; flags: -O3
;; counter: calls_inlined == 3
(module
  (type $box (struct (field (mut i32))))
  (tag $tag (param i32))
  (func $catches (param $x i32) (result i32)
    (try_table (catch $tag 0) (if (local.get $x) (then (throw $tag (local.get $x)))))
    (i32.const 5))
  ;; run: caught 0 => 105
  ;; run: caught 3 => 103
  (func (export "caught") (param $x i32) (result i32)
    (i32.add (i32.const 100) (call $catches (local.get $x))))
  (func $pair (param $x i32) (result i32 i32)
    (block (result i32 i32) (br_table 0 1 (local.get $x) (i32.const 2) (local.get $x)))
    (i32.add (i32.const 7)))
  ;; run: paired 0 => -9
  ;; run: paired 5 => 3
  (func (export "paired") (param $x i32) (result i32) (i32.sub (call $pair (local.get $x))))
  (func $boxes (param $x i32) (result (ref $box)) (local $old (ref null $box)) (local $new (ref $box))
    (br_on_non_null 0 (local.get $old))
    (local.set $old (local.tee $new (struct.new $box (local.get $x))))
    (local.get $new))
  ;; A reference starts as null on every call.
  ;; run: boxed 4 => 10
  (func (export "boxed") (param $x i32) (result i32) (local $sum i32)
    (loop $next
      (local.set $sum (i32.add (local.get $sum) (struct.get $box 0 (call $boxes (local.get $x)))))
      (br_if $next (local.tee $x (i32.sub (local.get $x) (i32.const 1)))))
    (local.get $sum)))
