// What becomes of wide arithmetic, and of accesses to a memory with pages of one byte. V8 runs
// both versions once they are lowered.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { check } from '../differential/check.mjs';
import { lower } from '../differential/lower.mjs';
import { Optimizer } from '../differential/optimizer.mjs';
import { inspect } from '../differential/plan.mjs';
import { Random } from '../differential/random.mjs';
import { parse, print } from './support.mjs';

const optimizer = new Optimizer(process.env.WASM_SUPEROPT_SERVER);
after(() => optimizer.close());

const instantiate = async (bytes) => new WebAssembly.Instance(new WebAssembly.Module(await lower(bytes))).exports;

/** How often `word` is left at -O1. The behaviour must stay at every level. */
async function countLeft(fields, word) {
  const bytes = await parse(`(module ${fields})`);
  const inspection = await inspect(bytes);
  const calls = inspection.chooseCalls(new Random(1), 60);
  for (const level of ['-O1', '-O3'])
    assert.equal((await check(optimizer, { bytes, flags: [level], calls }, inspection)).failure, undefined, fields);
  return (await print((await optimizer.optimize(bytes, ['-O1'])).output)).match(word)?.length ?? 0;
}

const MEANINGS = {
  add128: (a, b, c, d) => joined(a, b) + joined(c, d),
  sub128: (a, b, c, d) => joined(a, b) - joined(c, d),
  mul_wide_s: (a, b) => a * b,
  mul_wide_u: (a, b) => BigInt.asUintN(64, a) * BigInt.asUintN(64, b),
};
const joined = (low, high) => (high << 64n) + BigInt.asUintN(64, low);

test('constants fold to what BigInt computes, and so does the lowering', async () => {
  const random = new Random(2);
  const cases = Object.entries(MEANINGS).flatMap(([name, meaning]) =>
    random.list(50, 50, () => {
      const operands = random.list(meaning.length, meaning.length, () => random.integer(64));
      const whole = meaning(...operands);
      return {
        code: `${operands.map((value) => `i64.const ${value}`).join(' ')} i64.${name}`,
        halves: [BigInt.asIntN(64, whole), BigInt.asIntN(64, whole >> 64n)],
      };
    }),
  );
  const bytes = await parse(
    `(module ${cases.map(({ code }, index) => `(func (export "${index}") (result i64 i64) ${code})`).join('')})`,
  );
  const { output } = await optimizer.optimize(bytes, ['-O3', '--max-growth=100%']);
  for (const exports of [await instantiate(bytes), await instantiate(output)])
    cases.forEach(({ code, halves }, index) => assert.deepEqual(exports[index](), halves, code));
  assert.ok(((await print(output)).match(/128$|_wide_/gm)?.length ?? 0) < cases.length / 10);
});

test('wide arithmetic goes where its high half is to be had without it', async () => {
  const [a, b, c, d] = [0, 1, 2, 3].map((index) => `local.get ${index}`);
  const small = (value) => `${value} i64.const 32 i64.shr_u`;
  const halved = (value) => `${value} i64.const 1 i64.shr_u`;
  // Compilers put both halves in locals.
  const kept = 'local.set 5 local.tee 4 local.get 5';
  for (const [code, left] of [
    [`${a} ${b} i64.mul_wide_u drop drop ${c} ${d}`, 0],
    [`${a} ${b} i64.mul_wide_s drop ${c}`, 0],
    [`${a} ${b} ${c} ${d} i64.sub128 drop ${d}`, 0],
    [`${small(a)} ${small(b)} i64.mul_wide_u i64.xor ${c}`, 0],
    [`${small(a)} ${small(b)} i64.mul_wide_s i64.xor ${c}`, 0],
    [`${small(a)} ${halved(b)} i64.mul_wide_u i64.xor ${c}`, 1],
    [`${a} i64.const 1 i64.mul_wide_u i64.xor ${c}`, 0],
    [`${a} i64.const 1 i64.mul_wide_s i64.xor ${c}`, 1],
    [`${halved(a)} ${b} ${halved(c)} ${d} i64.add128 i64.xor ${c}`, 0],
    [`${halved(a)} ${b} ${c} ${d} i64.add128 i64.xor ${c}`, 1],
    [`${a} ${b} i64.const 0 ${d} i64.sub128`, 0],
    [`i64.const 0 ${b} ${c} ${d} i64.sub128`, 1],
    [`${a} ${b} i64.mul_wide_u ${kept} i64.xor ${b} ${a} i64.mul_wide_u ${kept} i64.sub`, 1],
    [`${a} ${b} i64.mul_wide_u ${kept} i64.xor ${a} ${b} i64.mul_wide_s ${kept} i64.sub`, 2],
    [`${a} ${b} ${c} ${d} i64.sub128 ${kept} i64.xor ${a} ${b} ${c} ${d} i64.sub128 ${kept} i64.add`, 1],
    [`${a} ${b} ${c} ${d} i64.sub128 ${kept} i64.xor ${c} ${d} ${a} ${b} i64.sub128 ${kept} i64.add`, 2],
    // A carry is at most 1.
    [`${a} i64.const 0 ${b} i64.const 0 i64.add128 i64.const 1 i64.shr_u`, 0],
  ]) {
    const fields = `(func (export "f") (param i64 i64 i64 i64) (result i64 i64) (local i64 i64) ${code})`;
    assert.equal(await countLeft(fields, /128$|_wide_/gm), left, code);
  }
});

test('a memory with pages of one byte may end anywhere', async () => {
  const aligned = '(i32.and (local.get 0) (i32.const -4))';
  for (const [size, code, left] of [
    [40, '(drop (i32.load (i32.const 36)))', 0],
    [40, '(drop (i32.load (i32.const 37)))', 1],
    // With pages of 64 KiB, the first load would show that the second cannot trap.
    [41, `(drop (i32.load8_u ${aligned})) (drop (i32.load8_u offset=1 ${aligned}))`, 2],
  ]) {
    const fields = `(memory (export "m") ${size} (pagesize 1)) (func (export "f") (param i32) ${code})`;
    assert.equal(await countLeft(fields, /\.load/g), left, code);
  }
});
