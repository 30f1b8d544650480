// The patterns of the built-in integer rules, in any spelling, with related constants and inside one another.
// Most constants miss a rule's precondition, some of them narrowly.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { assemble } from '../../../../runtime-harness/text.mjs';
import { Random } from '../../random.mjs';

const FUNCTIONS = 24;
const FOLDER = new URL('../../../../src/rules/builtin/', import.meta.url);
const OPPOSITES = { eq: 'ne', ne: 'eq', lt: 'ge', ge: 'lt', le: 'gt', gt: 'le' };
const MIRRORS = { eq: 'eq', ne: 'ne', lt: 'gt', gt: 'lt', le: 'ge', ge: 'le' };
const COMPARISON = /^(eq|ne|[lg][te]_[su])$/;
const SAME_TYPE = /^(add|sub|mul|and|or|xor|shl|rot[lr]|(shr|div|rem)_[su]|clz|ctz|popcnt|extend(8|16)_s)$/;
/** By operator: the types of its operand and of its result. */
const CONVERSIONS = {
  wrap_i64: ['i64', 'i32'],
  extend_i32_s: ['i32', 'i64'],
  extend_i32_u: ['i32', 'i64'],
  extend32_s: ['i64', 'i64'],
};

function parse(text) {
  const open = [[]];
  for (const token of text.replace(/;;.*/g, '').match(/[()]|[^\s()]+/g)) {
    if (token === '(') open.push([]);
    else {
      const form = token === ')' ? open.pop() : token;
      open.at(-1).push(form);
    }
  }
  return open[0];
}

function patternsOf([keyword, ...rest]) {
  if (keyword === 'rule') return [/^(late|condition|demanded|critical)$/.test(rest[1][0]) ? rest[1][1] : rest[1]];
  if (keyword !== 'for') return [];
  const [columns, rows, ...rules] = rest;
  const fill = (form, row) =>
    Array.isArray(form) ? form.map((part) => fill(part, row)) : (row[[columns].flat().indexOf(form)] ?? form);
  return rows.flatMap((row) => rules.flatMap((rule) => patternsOf(fill(rule, [row].flat()))));
}

const bare = (operator) => operator.replace(/^i(32|64)\./, '');
const isKnown = (name) =>
  COMPARISON.test(name) || SAME_TYPE.test(name) || name in CONVERSIONS || /^(eqz|select|const|neg|not)$/.test(name);
const isInteger = (form) =>
  Array.isArray(form) ? isKnown(bare(form[0])) && form.slice(1).every(isInteger) : !/^[-+]?(\d+\.|inf|nan)/.test(form);

/** Each file is as likely as another, so the generated rules do not crowd out the rest. */
const FILES = fs
  .globSync('**/*.rules', { cwd: fileURLToPath(FOLDER) })
  .sort()
  .map((name) =>
    parse(fs.readFileSync(new URL(name, FOLDER), 'utf8'))
      .flatMap(patternsOf)
      .filter(isInteger),
  )
  .filter((patterns) => patterns.length !== 0);

const convert = (code, from, to) =>
  from === to ? code : `(${to === 'i32' ? 'i32.wrap_i64' : 'i64.extend_i32_s'} ${code})`;

class Instance {
  constructor(random, type, constants, depth) {
    Object.assign(this, { random, type, constants, depth, symbols: new Map() });
  }

  constant(width) {
    const { random, constants } = this;
    const bit = 1n << BigInt(random.below(random.pick([8, width])));
    const [one, other] = [random.pick(constants), random.pick(constants)];
    const related = [one, one + 1n, one - 1n, -one, ~one, one + other, one & other, one | other, one ^ bit];
    constants.push(random.pick([...related, bit, bit, bit - 1n, -bit, BigInt(random.below(width))]));
    return constants.at(-1);
  }

  /** An argument, a value next to a constant, one with known bits, or another pattern. */
  variable(type) {
    const { random } = this;
    const argument = () => `(local.get $${type}_${random.below(3)})`;
    const number = () => this.number(type, random.pick(this.constants));
    const kind = random.below(10);
    if (kind === 0 && this.depth > 0) return expression(random, type, this.constants, this.depth - 1);
    if (kind === 1) return `(${type}.and ${argument()} ${this.number(type, this.constant(32))})`;
    if (kind > 5) return argument();
    const near = `(${type}.add (${type}.rem_s ${argument()} (${type}.const 3)) ${number()})`;
    return `(select ${near} ${argument()} (i32.and (local.get $i32_2) (i32.const ${random.between(1, 7)})))`;
  }

  number(type, value) {
    return `(${type}.const ${BigInt.asIntN(Number(type.slice(1)), value)})`;
  }

  leaf(word, type) {
    const width = Number(type.slice(1));
    const fixed = { width: BigInt(width), sign_bit: 1n << BigInt(width - 1) };
    if (word in fixed) return this.number(type, fixed[word]);
    if (/^[-\d]/.test(word)) return this.number(type, BigInt(word.replace(/^-|_/g, '')) * (word[0] === '-' ? -1n : 1n));
    if (!this.symbols.has(word))
      this.symbols.set(word, [word[0] === '$' ? this.variable(type) : this.number(type, this.constant(width)), type]);
    return convert(...this.symbols.get(word), type);
  }

  comparison(name, operands, type) {
    const [first, second] = operands.map((operand) => this.write(operand, type));
    const [stem, sign] = [name.slice(0, 2), name.slice(2)];
    return this.random.pick([
      `(${type}.${name} ${first} ${second})`,
      `(${type}.${MIRRORS[stem]}${sign} ${second} ${first})`,
      `(i32.eqz (${type}.${OPPOSITES[stem]}${sign} ${first} ${second}))`,
    ]);
  }

  choice([first, second, condition], type) {
    const [yes, no, test] = [this.write(first, type), this.write(second, type), this.write(condition, 'i32')];
    const forms = [`(select ${yes} ${no} ${test})`, `(if (result ${type}) ${test} (then ${yes}) (else ${no}))`];
    const opposite = condition[0]?.match?.(/^(eq|ne|lt|ge|le|gt)(_[su])?$/);
    if (!opposite || this.random.percent(60)) return forms[Number(this.random.percent(15))];
    return `(select ${no} ${yes} ${this.write([OPPOSITES[opposite[1]] + (opposite[2] ?? ''), ...condition.slice(1)], 'i32')})`;
  }

  write(form, wanted) {
    if (!Array.isArray(form)) return this.leaf(form, wanted);
    const [name, operands] = [bare(form[0]), form.slice(1)];
    const stated = form[0].match(/^i\d\d(?=\.)/)?.[0];
    if (name === 'const') return this.write(operands[0], wanted);
    if (name === 'neg') return this.write(['sub', '0', ...operands], wanted);
    if (name === 'not') return this.write(['xor', ...operands, '-1'], wanted);
    if (name === 'select') return this.choice(operands, wanted);
    if (COMPARISON.test(name)) return convert(this.comparison(name, operands, stated ?? this.type), 'i32', wanted);
    const [from, to] =
      CONVERSIONS[name] ?? (name === 'eqz' ? [stated ?? this.type, 'i32'] : [stated ?? wanted, stated ?? wanted]);
    const code = `(${name === 'eqz' ? from : to}.${name} ${operands.map((operand) => this.write(operand, from)).join(' ')})`;
    const kept = this.random.percent(4) ? `(local.tee $${to}_kept ${code})` : code;
    return convert(kept, to, wanted);
  }
}

function expression(random, type, constants, depth) {
  const pattern = random.pick(random.pick(FILES));
  const own = /"(eqz?|ne|[lg][te]_[su])"/.test(JSON.stringify(pattern)) && pattern[0] !== 'select' ? 'i32' : type;
  return convert(new Instance(random, type, constants, depth).write(pattern, own), own, type);
}

function testFunction(random, index) {
  const type = random.pick(['i32', 'i32', 'i64']);
  const constants = [BigInt(random.between(-9, 70))];
  const value = expression(random, type, constants, 1);
  const use = random.pick([
    value,
    value,
    `(${type}.and ${value} (${type}.const ${BigInt.asIntN(32, random.pick(constants))}))`,
    `(select (local.get $${type}_0) (local.get $${type}_1) ${convert(value, type, 'i32')})`,
  ]);
  const parameters = ['i32', 'i64'].flatMap((kind) => [0, 1, 2].map((place) => `(param $${kind}_${place} ${kind})`));
  return `(func (export "f${index}") ${parameters.join(' ')} (result ${type} i32 i64)
    (local $i32_kept i32) (local $i64_kept i64) ${use} (local.get $i32_kept) (local.get $i64_kept))`;
}

function ruleModule(seed) {
  const random = new Random(seed);
  return `(module ${Array.from({ length: FUNCTIONS }, (_, index) => testFunction(random, index)).join('\n')})`;
}

export const source = {
  rounds: 40,
  make: (seed) => assemble(ruleModule(seed)),
  flags: ['-O1', '-O1', '-Os --skip-pass=synthesize,synthesize-regions', '-O1 --prove'],
};
