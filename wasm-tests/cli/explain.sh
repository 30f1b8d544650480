#!/usr/bin/env bash
# explain, as text and as Graphviz.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

cat >in.wat <<'WAT'
(module
  (func (export "mask\1b[2J\"") (param i32) (result i32)
    (if (result i32) (i32.gt_u (i32.and (local.get 0) (i32.const 15)) (i32.const 20))
      (then (i32.const 1)) (else (local.get 0))))
  (func (export "other")))
WAT

expect 0 explain in.wat --only mask
has stdout '^function 0 mask\\x1b'
has stdout 'i32.and v1, 15 +; 0\.\.15'
has stdout '^pass evaluate saved [0-9]+ bytes'
has stdout '^afterwards, 4 bytes'
lacks stdout other

expect 0 explain in.wat --only mask --lifted --dot
has stdout 'label=true'
dot -Tsvg stdout >graph.svg
has graph.svg 'i32.gt_u'

echo '(module (func (param i32 i32) (result i32)
  (i32.sub (i32.add (local.get 0) (local.get 1)) (i32.and (local.get 0) (local.get 1)))))' >search.wat
expect 0 explain search.wat -Oz --skip-pass rewrite,rewrite-known,rewrite-demanded
has stdout '^pass synthesize saved'

expect 1 explain in.wat --only absent
has stderr 'matches --only'
