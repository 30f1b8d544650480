// The checker's model of objects and of loaded bytes: each function is proved equal to its optimized
// form, and not to a near miss.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { test } from 'node:test';
import { inScratch, parse } from './support.mjs';

const [EQUAL, DIFFERS, UNKNOWN] = [0, 3, 4];

const module = (body) => `(module
  (type $A (sub (struct (field i32) (field (mut i32)) (field (mut i8)))))
  (type $B (sub $A (struct (field i32) (field (mut i32)) (field (mut i8)) (field i32))))
  (type $V (array (mut i32)))
  (type $F (sub (func)))
  (type $G (sub $F (func)))
  (import "env" "see" (func $see (param anyref)))
  (memory (export "memory") 1)
  (global $k (export "k") (ref $A) (struct.new $A (i32.const 7) (i32.const 8) (i32.const 9)))
  (func (export "f") (param $a (ref null $A)) (param $b (ref $A)) (param $x i32) (param $y i32)
    (param $callee (ref null $F)) (result i32)
    (local $p (ref null $A)) (local $q (ref null $A))
    ${body.replace(/\b([abpqxy])\b(?<!\$.)/g, '(local.get $$$1)')}))`;

async function verdict(first, second) {
  const files = [inScratch('first.wasm'), inScratch('second.wasm')];
  fs.writeFileSync(files[0], await parse(module(first)));
  fs.writeFileSync(files[1], await parse(module(second)));
  return spawnSync(process.env.WASM_SUPEROPT, ['verify', ...files]).status;
}

const NEW = '(struct.new $A x y x)';
const BYTES = '(i32.or (i32.load8_u x) (i32.shl (i32.load8_s offset=1 x) (i32.const 8)))';
const IS_SUBTYPE = '(ref.test (ref $G) (ref.cast (ref $F) (local.get $callee)))';
const again = '(br_if 0 (local.tee $x (i32.shr_u x (i32.const 1))))';

/** A function, an equal one, and near misses. */
const PAIRS = {
  'a field of a new object': [`(struct.get $A 1 ${NEW})`, 'y', 'x'],
  'a packed field': [`(struct.get_s $A 2 ${NEW})`, '(i32.extend8_s x)', 'x', '(i32.and x (i32.const 255))'],
  'an object that escapes': [
    `(call $see (local.tee $p ${NEW})) (i32.add (struct.get $A 0 p) (struct.get $A 1 p))`,
    `(call $see (local.tee $p ${NEW})) (i32.add x (struct.get $A 1 p))`,
    `(call $see ${NEW}) (i32.add x y)`,
    '(call $see (ref.null none)) (i32.add x y)',
  ],
  "the object of a loop's last trip": [
    `(local.set $p ${NEW}) (loop (local.set $q p) (local.set $p ${NEW}) ${again}) (struct.get $A 0 q)`,
    `(local.set $p ${NEW}) (loop (local.set $q p) (local.set $p ${NEW}) ${again}) (struct.get $A 0 (ref.as_non_null q))`,
    `(loop (local.set $y x) ${again}) y`,
  ],
  'a write through another reference': [
    '(struct.set $A 1 b x) (struct.set $A 1 a y) (i32.add (struct.get $A 1 b) (struct.get $A 1 a))',
    '(struct.set $A 1 b x) (struct.set $A 1 a y) (i32.add (struct.get $A 1 b) y)',
    '(struct.set $A 1 b x) (struct.set $A 1 a y) (i32.add x y)',
  ],
  'an overwritten field': [
    '(struct.set $A 1 b x) (struct.set $A 1 a x) (struct.set $A 1 a y) x',
    '(struct.set $A 1 b x) (struct.set $A 1 a y) x',
    '(struct.set $A 1 a y) x',
  ],
  'an unused read': ['(drop (struct.get $A 0 a)) (drop (struct.get $A 0 b)) x', '(drop (ref.as_non_null a)) x', 'x'],
  'a constant object': [
    '(i32.add (struct.get $A 0 (global.get $k)) (struct.get $A 1 (global.get $k)))',
    '(i32.add (i32.const 7) (struct.get $A 1 (global.get $k)))',
    '(i32.const 15)',
  ],
  'tests of types': [
    '(i32.add (ref.test (ref $A) b) (ref.test (ref $B) b))',
    '(i32.add (i32.const 1) (ref.test (ref null $B) b))',
    '(i32.const 1)',
    '(i32.const 2)',
  ],
  'a cast': [
    '(struct.get $A 0 (ref.cast (ref $A) a))',
    '(struct.get $A 0 a)',
    '(struct.get $A 0 (ref.cast (ref $B) a))',
  ],
  'a cast of a function beside an object that goes': [
    `(i32.add (struct.get $A 0 ${NEW}) ${IS_SUBTYPE})`,
    `(i32.add x ${IS_SUBTYPE})`,
    `(drop ${IS_SUBTYPE}) x`,
  ],
  'the bounds of an array': [
    '(array.get $V (array.new $V x (i32.const 2)) (i32.const 1))',
    'x',
    '(array.get $V (array.new $V x (i32.const 2)) (i32.const 2))',
  ],
  'a small integer': ['(i31.get_u (ref.i31 x))', '(i32.and x (i32.const 0x7fffffff))', 'x', '(i31.get_s (ref.i31 x))'],
  'two bytes': [BYTES, '(i32.load16_s x)', '(i32.load16_u x)', '(i32.extend16_s (i32.load x))'],
};

for (const [name, [first, equal, ...misses]] of Object.entries(PAIRS))
  test(name, async () => {
    assert.equal(await verdict(first, equal), EQUAL);
    for (const miss of misses) {
      assert.ok([DIFFERS, UNKNOWN].includes(await verdict(first, miss)), miss);
      assert.ok([DIFFERS, UNKNOWN].includes(await verdict(miss, first)), miss);
    }
  });
