// Small expressions over floats and vectors that use few values and telling constants, so that many
// can be simplified and as many only seem to. The bits of an open NaN never become visible.
import fs from 'node:fs';
import { assemble } from '../../../../runtime-harness/text.mjs';
import { Random } from '../../random.mjs';

const read = (file) => fs.readFileSync(new URL(`../../../../src/wasm/opcodes/${file}`, import.meta.url), 'utf8');
const instructions = [...(read('scalar.def') + read('vectors.def')).matchAll(/"(.+?)",[^"]+?TAKES_[1-3]\((.+?)\)/g)]
  .map(([, name, types]) => ({ name, operands: types.toLowerCase().split(', ') }))
  .map(({ name, operands }) => ({ name, result: operands.pop(), operands }))
  .filter(({ name }) => !/load|store|relaxed|memory|div_|rem_|ctz|clz|rot/.test(name));

const FLOATS = ['0', '-0', '1', '1', '-1', '2', '0.5', '4', '0.1', '3', '2.5', '16777217', '0x1p31', '0x1p-126', 'inf'];
const INTEGERS = [0, 0, 1, -1, 2, 7, 31, 255, 65535, 0xffffff, 0x1ffffff, 0x7fffffff, -0x80000000];
const SHAPES = { i8x16: 16, i16x8: 8, i32x4: 4, i64x2: 2, f32x4: 4, f64x2: 2 };

const isArithmetic = (name) =>
  /^f.*\.(add|sub|mul|div|min|max|sqrt|ceil|floor|trunc|nearest|demote|promote)/.test(name);
const floatShape = (name) => /f32x4|f64x2/.exec(name)?.[0];

class Writer {
  constructor(random) {
    this.random = random;
    this.shape = random.pick(Object.keys(SHAPES));
    const hasVectors = random.percent(45);
    const suits = ({ name }) =>
      /^(v128|...?x)/.test(name) ? hasVectors && (name.startsWith(this.shape) || /^v128|shuffle/.test(name)) : true;
    const favoured = ({ name }) =>
      (hasVectors ? /^v128|splat|lane|neg|shuffle/ : /mote|neg|abs|convert_i32|mul/).test(name);
    const all = instructions.filter(suits);
    this.usable = [...all, ...all.filter(favoured), ...all.filter(favoured)];
    this.root = hasVectors ? random.pick(['v128', 'v128', 'v128', 'i32']) : random.pick(['f32', 'f64', 'i32']);
    this.made = [];
  }

  constant(type) {
    const { random } = this;
    const number = (name) => random.pick(name[0] === 'f' ? FLOATS : INTEGERS);
    if (type !== 'v128') return `(${type}.const ${number(type)})`;
    const lane = this.shape[0] === 'f' ? number('f') : random.pick([0, -1, 1, 2]);
    const lanes = random.list(SHAPES[this.shape], SHAPES[this.shape], () => (random.percent(3) ? 1 : lane));
    return `(v128.const ${this.shape} ${lanes.join(' ')})`;
  }

  immediate(name) {
    const { random } = this;
    if (name.includes('_lane')) return random.below(2) * (SHAPES[name.split('.')[0]] - 1);
    const flipped = random.pick([0, 3, 4, 8, 15, 16]);
    return name.endsWith('shuffle') ? random.list(16, 16, (place) => place ^ flipped).join(' ') : '';
  }

  /** Zero in place of a NaN, for a user that would see its bits. */
  settled({ text, open }, type) {
    if (!open) return text;
    const [kept, again] = [`(local.tee $${type} ${text})`, `(local.get $${type})`];
    if (type === 'v128') return `(v128.and ${kept} (${open}.eq ${again} ${again}))`;
    return `(select ${kept} (${type}.const 0) (${type}.eq ${again} ${again}))`;
  }

  /** `open` is the type or shape of the floats that may be open NaNs, if any. */
  expression(type, depth) {
    const { random } = this;
    const earlier = this.made.filter((made) => made.type === type);
    if (earlier.length > 0 && random.percent(15)) return random.pick(earlier);
    const choices = this.usable.filter(
      ({ result, operands }) => result === type && (depth < 3 || operands.some((operand) => operand[0] !== 'i')),
    );
    if (depth === 0 || (depth < 3 && random.percent(25))) {
      return { text: random.percent(30) ? this.constant(type) : `(local.get $${type}_${random.below(2)})` };
    }
    const { name, operands } = random.pick(choices);
    const own = name.split('.')[0];
    const takes = name.includes('x') && floatShape(name) ? (floatShape(name.split('.')[1]) ?? own) : undefined;
    const ignoresBits = isArithmetic(name) || /^f.*\.(eq|ne|[lg][te]|abs|neg)$|trunc_/.test(name);
    const parts = operands.map((operand) => this.expression(operand, depth - 1));
    const passes = (part, index) => ignoresBits && (operands[index] !== 'v128' || part.open === takes);
    const texts = parts.map((part, index) => (passes(part, index) ? part.text : this.settled(part, operands[index])));
    const keepsOpen = /^f.*\.(abs|neg)$/.test(name) && parts[0].open;
    const text = `(${name} ${this.immediate(name)} ${texts.join(' ')})`;
    this.made.push({ type, text, open: isArithmetic(name) || keepsOpen ? own : undefined });
    return this.made.at(-1);
  }
}

function writeFunction(random, index) {
  const writer = new Writer(random);
  const { root } = writer;
  const value = writer.expression(root, 3);
  const parameters = ['i32', 'i64', 'f32', 'f64'].flatMap((type) => [0, 1].map((n) => `(param $${type}_${n} ${type})`));
  const vector = (n) => `(local.set $v128_${n} (f32x4.replace_lane 1 (i32x4.replace_lane 0
    (i64x2.splat (local.get $i64_${n})) (local.get $i32_${n})) (local.get $f32_${n})))`;
  return `(func (export "f${index}") ${parameters.join(' ')} ${root === 'v128' ? '' : `(result ${root})`}
    (local $v128_0 v128) (local $v128_1 v128) (local $v128 v128) (local $f32 f32) (local $f64 f64)
    ${vector(0)} ${vector(1)}
    ${root === 'v128' ? `(v128.store (i32.const ${16 * index}) ${writer.settled(value, root)})` : value.text})`;
}

function floatsModule(seed) {
  const random = new Random(seed);
  return `(module (memory (export "memory") 1) ${random.list(24, 24, (index) => writeFunction(random, index)).join('\n')})`;
}

export const source = {
  rounds: 30,
  make: (seed) => assemble(floatsModule(seed)),
  flags: ['-O1', '-O1', '-O1 --prove', '-O2', '-Oz'],
};
