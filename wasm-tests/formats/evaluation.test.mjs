// Every scalar operation on constants at the edges must fold to what V8 computes, or stay.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { optimize, parse, print } from './support.mjs';

const table = fs.readFileSync(new URL('../../src/wasm/opcodes/scalar.def', import.meta.url), 'utf8');
const operations = [...table.matchAll(/"([\w.]+)",[^"]*?TAKES_(\d)\((.*?)\)/g)]
  .map(([, name, , types]) => ({ name, types: types.toLowerCase().split(', ') }))
  .filter(({ name }) => !/load|store|const/.test(name));

const floats = ['0', '-0', '2.5', '-0.75', '0x1p-149', '0x1.fffffep127', '-inf', '-nan:0x200000'];
const paired = {
  i32: ['0', '1', '-1', '33', '0x80000000', '0x12345687'],
  i64: ['0', '1', '-1', '97', '0x8000000000000000', '0x20000020000001'],
  f32: floats,
  f64: floats,
};
const bounds = [
  '-1',
  '3.5',
  '0x1p31',
  '-0x1p31',
  '-2147483648.5',
  '-2147483904',
  '4294967295.5',
  '0x1p63',
  '-0x1p63',
  '0x1p64',
  '1e-50',
];
const alone = { i32: ['0x8080'], i64: ['0x80008080', '0x8000008000000001'], f32: bounds, f64: [...bounds, '1e300'] };

function* expressions({ name, types }) {
  const constants = (type, extra = []) => [...paired[type], ...extra].map((value) => `(${type}.const ${value})`);
  if (types.length === 2) for (const only of constants(types[0], alone[types[0]])) yield `(${name} ${only})`;
  else
    for (const first of constants(types[0]))
      for (const second of constants(types[1])) yield `(${name} ${first} ${second})`;
}

function outcome(run) {
  try {
    return run();
  } catch (error) {
    assert.ok(error instanceof WebAssembly.RuntimeError);
    return 'trap';
  }
}

test('constants fold to what V8 computes', async () => {
  assert.equal(operations.length, 136);
  const cases = operations.flatMap((operation) =>
    [...expressions(operation)].map((text) => ({ text, result: operation.types.at(-1) })),
  );
  const input = await parse(
    `(module ${cases.map(({ text, result }, i) => `(func (export "${i}") (result ${result}) ${text})`).join('')})`,
  );
  // Only -O3 lets a long constant replace a shorter expression.
  const { output } = optimize(input, ['-O3', '--max-growth=100%']);
  const [before, after] = [input, output].map(
    (bytes) => new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports,
  );
  cases.forEach(({ text }, i) => assert.equal(outcome(after[i]), outcome(before[i]), text));
  const folded = (await print(output)).match(/\)\n\s+\w+\.const .*\n\s+\)/g).length;
  assert.ok(folded > 0.8 * cases.length, `only ${folded} of ${cases.length} folded`);
});
