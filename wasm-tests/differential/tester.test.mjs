// Tests the tester: it must see each kind of wrong output, and allow what the contract leaves free.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assemble, disassemble } from '../../runtime-harness/text.mjs';
import { check } from './check.mjs';
import { inspect } from './plan.mjs';
import { Random } from './random.mjs';
import { editableLines, shrink } from './shrink.mjs';
import { denseModule } from './sources/dense/module.mjs';

const moduleWith = (body) => `(module
  (import "env" "log_i32" (func $log (param i32)))
  (import "env" "poke" (func $poke (param i32)))
  (import "env" "tag" (tag $tag (param i32)))
  (memory (export "memory") 1 2)
  (table (export "table") 2 funcref)
  (global $global (export "global") (mut i32) (i32.const 0))
  (global $vector (export "vector") (mut v128) (v128.const i64x2 0 0))
  (elem declare func $a $b) (func $a) (func $b)
  (func (export "f") (param $x i32) (param $v v128) ${body}))`;

async function judge(before, after, messages = '') {
  const bytes = await assemble(moduleWith(before));
  const optimizer = { optimize: async () => ({ output: await assemble(moduleWith(after)), messages }) };
  const inspection = await inspect(bytes);
  const calls = inspection.chooseCalls(new Random(1), 8);
  return (await check(optimizer, { bytes, flags: ['-O3'], calls }, inspection, [100, 200])).failure?.kind;
}

const store = (address) => `(i32.store (i32.const ${address}) (i32.const 1))`;
const load = '(i32.load (i32.const 0))';
const poke = '(call $poke (i32.const 0))';
const WRONG = {
  'a result': ['(result i32) i32.const 1', '(result i32) i32.const 2'],
  'the sign of zero': ['(result f64) f64.const 0', '(result f64) f64.const -0'],
  'a vector result': ['(result v128) local.get $v', '(result v128) local.get $v v128.not'],
  'a vector global': ['(global.set $vector (local.get $v))', ''],
  'a dropped trap': ['(drop (i32.load (i32.const -1)))', ''],
  'a store before a trap': [`${store(0)} unreachable`, 'unreachable'],
  'a store far into memory': [store(60000), ''],
  "a memory's size": ['(drop (memory.grow (i32.const 1)))', ''],
  'a store moved past an import': [`${store(0)} (call $log (i32.const 0))`, `(call $log (i32.const 0)) ${store(0)}`],
  'a load moved past an import': [`(result i32) ${load} ${poke}`, `(result i32) ${poke} ${load}`],
  "an import's argument": ['(call $log (i32.const 1))', '(call $log (i32.const 2))'],
  'a global': ['(global.set $global (i32.const 1))', ''],
  "an exception's payload": ['(throw $tag (i32.const 1))', '(throw $tag (i32.const 2))'],
  'merged table entries': ['$b', '$a'].map(
    (name) => `(table.set (i32.const 0) (ref.func $a)) (table.set (i32.const 1) (ref.func ${name}))`,
  ),
  'a removed endless loop': ['(loop br 0)', ''],
};
const FREE = {
  'which trap': ['(drop (i32.load (i32.const -1)))', 'unreachable'],
  "a NaN's bits": ['(result f32) f32.const nan', '(result f32) f32.const -nan'],
  'the depth of the stack': [
    '(global.set $global (i32.add (global.get $global) (i32.const 1))) (call 4 (local.get $x) (local.get $v))',
    '(call 4 (local.get $x) (local.get $v))',
  ],
};

for (const [name, pair] of Object.entries(WRONG))
  test(`sees ${name}`, async () => assert.equal(await judge(...pair), 'differs'));
for (const [name, pair] of Object.entries(FREE))
  test(`allows ${name}`, async () => assert.equal(await judge(...pair), undefined));

test('sees an invalid module', async () => assert.equal(await judge('', 'drop'), 'invalid'));
test('sees a failed self-check', async () => assert.equal(await judge('', '', 'a self-check failed'), 'self-check'));

test('shrinks a module to what matters', async () => {
  const wanted = /i32\.(rem|div)_[su]/;
  const seed = Array.from({ length: 100 }, (_, index) => index).find(
    (index) => wanted.test(denseModule(index)) && denseModule(index).length < 4000,
  );
  const lines = editableLines(await disassemble(await assemble(denseModule(seed))));
  const holds = async (text) => wanted.test(text) && assemble(text).then(WebAssembly.validate, () => false);
  const small = await shrink(lines, holds);
  assert.ok(await holds(small));
  assert.ok(small.split('\n').length < 20 && lines.length > 60, small);
});
