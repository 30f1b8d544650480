// What the checker takes vector instructions to mean, judged by V8. One module stores the result of
// each on constants, and another stores in scalars what V8 made of that.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { test } from 'node:test';
import { Random } from '../differential/random.mjs';
import { inScratch, parse } from './support.mjs';

const random = new Random(1);
const table = fs.readFileSync(new URL('../../src/wasm/opcodes/vectors.def', import.meta.url), 'utf8');

const instructions = [...table.matchAll(/OPCODE\((\w+),\s+"(.+?)",[^T]+TAKES_\d\((.+?)\)/g)]
  .filter(([, constant]) => !/RELAXED|^V128_(CONST|LOAD|STORE)$/.test(constant))
  .map(([, , name, types]) => ({ name, types: types.toLowerCase().split(', ') }));

const lanes = (count, make) => random.list(count, count, make).join(' ');

/** Floats are positive and ordinary, since a NaN has no one right answer. */
function operand(name, type) {
  const float = () => random.between(1, 40) / 4;
  if (type !== 'v128') return `(${type}.const ${type[0] === 'f' ? float() : random.integer(Number(type.slice(1)))})`;
  const [, kind, width] = /.*([if])(8|16|32|64)x/.exec(name) ?? [name, 'i', '32'];
  const lane =
    kind === 'f' ? float : () => BigInt.asIntN(Number(width), random.integer(32) * BigInt(random.pick([1, 77])));
  return `(v128.const ${kind}${width}x${128 / width} ${lanes(128 / width, lane)})`;
}

function statement({ name, types }) {
  const result = types.at(-1);
  const accesses = /load|store/.test(name);
  const bits = Number(/(?:[if]|load|store)(\d+)/.exec(name)?.[1]);
  const picks = random.percent(50) ? lanes(16, () => random.below(32)) : '20 21 22 23 0 1 2 3 12 13 14 15 24 25 26 27';
  const immediate = name.endsWith('shuffle') ? picks : /_lane/.test(name) ? random.below(128 / bits) : '';
  const operands = types
    .slice(0, -1)
    .map((type, index) => (accesses && index === 0 ? '(i32.const 0)' : operand(name, type)));
  const instruction = `(${name} ${immediate} ${operands.join(' ')})`;
  return `(v128.store (i32.const 0) ${operand('i8x16', 'v128')})
    ${result === 'none' ? instruction : `(${result}.store (i32.const 0) ${instruction})`}`;
}

const moduleOf = (bodies) =>
  parse(
    `(module (memory (export "memory") 1) ${bodies.map((body, index) => `(func (export "${index}") ${body})`).join('\n')})`,
  );

function verdicts(first, second) {
  fs.writeFileSync(inScratch('first.wasm'), first);
  fs.writeFileSync(inScratch('second.wasm'), second);
  const flags = ['verify', '--json', inScratch('first.wasm'), inScratch('second.wasm')];
  return JSON.parse(spawnSync(process.env.WASM_SUPEROPT, flags, { encoding: 'utf8' }).stdout);
}

test('each vector instruction is proved to give what V8 gives, and nothing else', async () => {
  assert.ok(instructions.length > 230);
  const chosen = [...instructions, ...instructions, ...instructions];
  const vectors = await moduleOf(chosen.map(statement));
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(vectors));
  const results = chosen.map((_, index) => {
    exports[index]();
    return [...new BigUint64Array(exports.memory.buffer, 0, 2)];
  });
  const stores = (halves) =>
    halves.map((half, index) => `(i64.store (i32.const ${8 * index}) (i64.const ${half}))`).join(' ');
  const { functions } = verdicts(vectors, await moduleOf(results.map(stores)));
  const unproved = functions.filter(({ verdict }) => verdict !== 'equal').map(({ index }) => chosen[index].name);
  assert.deepEqual(unproved, []);
  const spoilt = results.map(([low, high]) => [low ^ (1n << BigInt(random.below(64))), high]);
  assert.equal(verdicts(vectors, await moduleOf(spoilt.map(stores))).counts.equal, 0);
});
