;; Recursive types, subtypes, casts and typed references.
(module
  (rec
    (type $node (sub (struct (field $next (ref null $node)) (field $flag (mut i8)))))
    (type $leaf (sub final $node (struct (field (ref null $leaf)) (field (mut i8)) (field f32)))))
  (type $bytes (array (mut i16)))
  (type $nodes (array (mut (ref null $node))))
  (type $visit (func (param (ref $node)) (result i32)))
  (table 1 (ref $visit) (ref.func $flag))
  (global $root (ref $node) (struct.new_default $leaf))
  (data $text "abcd")
  (elem $roots (ref $node) (item (global.get $root)))
  (func $flag (type $visit) (struct.get_u $node $flag (local.get 0)))
  (func (export "walk") (param $object externref) (result i32) (local $here (ref $node))
    (block $other (result anyref)
      (local.set $here
        (br_on_cast_fail $other anyref (ref $node) (any.convert_extern (local.get $object))))
      (block $last
        (local.set $here (br_on_null $last (struct.get $node $next (local.get $here)))))
      (struct.set $node $flag (local.get $here) (ref.test (ref $leaf) (local.get $here)))
      (return_call_ref $visit (local.get $here) (table.get (i32.const 0))))
    (i31.get_s (ref.cast i31ref)))
  (func (export "arrays") (result i32) (local $copy (ref null $bytes))
    (local.set $copy (array.new $bytes (i32.const 1) (i32.const 4)))
    (array.copy $bytes $bytes (local.get $copy) (i32.const 0)
      (array.new_data $bytes $text (i32.const 0) (i32.const 2)) (i32.const 0) (i32.const 2))
    (array.fill $bytes (local.get $copy) (i32.const 1) (i32.const 9) (i32.const 1))
    (i32.add
      (array.get_s $bytes (local.get $copy) (array.len (array.new_fixed $nodes 1 (ref.null none))))
      (ref.eq (ref.i31 (i32.const 1))
        (array.get $nodes (array.new_elem $nodes $roots (i32.const 0) (i32.const 1)) (i32.const 0))))))
