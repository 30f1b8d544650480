// Components: the core modules inside are optimized, and the rest stays.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { optimize, parse, section, sections } from './support.mjs';

const [CORE_MODULE, COMPONENT] = [1, 4];

const answering = (body) => `
  (core module $m (func (export "f") (result i32) ${body}))
  (core instance $i (instantiate $m))
  (func (export "answer") (result u32) (canon lift (core func $i "f")))`;
const padded = '(block (result i32) (nop) (i32.const 42))';

function flatten(bytes) {
  return sections(bytes).flatMap((part) => (part.id === COMPONENT ? flatten(part.payload) : [part]));
}

test('modules at every depth shrink, and nothing else changes', async () => {
  const input = await parse(`(component (component $inner ${answering(padded)}) ${answering(padded)})`);
  const [before, after] = [flatten(input), flatten(optimize(input, ['-O1']).output)];
  assert.equal(after.length, before.length);
  assert.equal(after.filter(({ id }) => id === CORE_MODULE).length, 2);
  after.forEach(({ id, payload }, index) => {
    if (id !== CORE_MODULE) return assert.deepEqual(payload, before[index].payload);
    assert.ok(payload.length < before[index].payload.length);
    assert.equal(new WebAssembly.Instance(new WebAssembly.Module(payload)).exports.f(), 42);
  });
  assert.deepEqual(optimize(input, ['-O0']).output, Buffer.from(input));
});

test('an error in a module has its offset in the whole file', async () => {
  const input = Buffer.from(
    await parse(`(component (component ${answering('(i64.add (i32.const 40) (i32.const 2))')}))`),
  );
  const offset = input.indexOf(Buffer.of(0x41, 2, 0x7c)) + 2;
  assert.match(optimize(input, [], 1).messages, new RegExp(`offset ${offset} .*type mismatch`));
  assert.match(optimize(input.subarray(0, offset), [], 1).messages, /truncated/);
});

test('nesting has a limit', async () => {
  const header = (await parse('(component)')).subarray(0, 8);
  const nested = (depth) => (depth === 1 ? header : Buffer.concat([header, section(COMPONENT, nested(depth - 1))]));
  optimize(nested(100), []);
  assert.match(optimize(nested(101), [], 1).messages, /limit of 100/);
});
