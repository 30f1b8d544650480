// Modules of integer expressions with slack for synthesis to find: values used twice, chains of
// comparisons, choices on one condition, divisions, and near misses of each. They have enough code
// to get the search of an ordinary module.
import { assemble } from '../../../../runtime-harness/text.mjs';
import { Random } from '../../random.mjs';

const ARITHMETIC = ['add', 'sub', 'and', 'or', 'xor', 'mul', 'shl', 'shr_u', 'shr_s', 'rotl'];
const COMPARISONS = ['eq', 'ne', 'lt_u', 'lt_s', 'ge_u', 'gt_s'];
const DIVISIONS = ['div_u', 'div_s', 'rem_u', 'rem_s'];

class Writer {
  constructor(random) {
    this.random = random;
    this.type = random.percent(20) ? 'i64' : 'i32';
    this.values = ['$x', '$x', '$y', '$z'];
  }

  apply(name, ...operands) {
    return `(${this.type}.${name} ${operands.join(' ')})`;
  }

  constant(value) {
    const { random } = this;
    const bit = 2 ** random.below(31);
    return this.apply('const', value ?? random.pick([0, 1, -1, random.below(40), bit, bit - 1, -bit]));
  }

  value() {
    return `(local.get ${this.random.pick(this.values)})`;
  }

  widen(flag) {
    return this.type === 'i64' ? `(i64.extend_i32_u ${flag})` : flag;
  }

  chain() {
    const { random } = this;
    const [subject, base, span] = [this.value(), random.pick([0, 0, 9, 48, -3]), random.pick([6, 30, 60])];
    const [test, join] = random.pick([
      ['eq', 'or'],
      ['ne', 'and'],
    ]);
    const byte = (index) => this.apply('and', subject, this.constant((random.percent(90) ? 255 : 127) * 256 ** index));
    const tests = random.percent(25)
      ? random.list(3, 4, (index) => this.apply(test, byte(index), this.constant(0)))
      : random.list(3, 7, () => this.apply(test, subject, this.constant(base + random.below(span))));
    return tests.reduce((all, next) => `(i32.${join} ${all} ${next})`);
  }

  flag(depth) {
    const { random } = this;
    return random.pick([
      () => this.apply(random.pick(COMPARISONS), this.expression(depth - 1), this.expression(0)),
      () => this.apply('eqz', this.apply('and', this.value(), this.constant())),
      () => this.apply(random.pick(COMPARISONS), this.value(), this.constant()),
      () => this.chain(),
    ])();
  }

  expression(depth) {
    const { random } = this;
    if (depth <= 0) return random.percent(65) ? this.value() : this.constant();
    const inner = () => this.expression(depth - random.between(1, 2));
    const binary = (first, second) => this.apply(random.pick(ARITHMETIC), first, second);
    const twice = (make, join) => {
      const shared = make();
      return join(shared, random.percent(85) ? shared : make());
    };
    const choose = (flag) => `(select ${inner()} ${inner()} ${flag})`;
    const divide = (dividend, divisor) => this.apply(random.pick(DIVISIONS), dividend, divisor);
    const dividend = this.value();
    return random.pick([
      () => binary(inner(), inner()),
      () => binary(inner(), this.constant()),
      () => this.apply(random.pick(['clz', 'ctz', 'popcnt']), inner()),
      () => this.widen(this.flag(depth)),
      () => choose(this.flag(depth - 1)),
      () => `(if (result ${this.type}) ${this.flag(depth - 1)} (then ${inner()}) (else ${inner()}))`,
      () => twice(inner, (first, second) => binary(binary(inner(), first), second)),
      () =>
        twice(
          () => this.flag(0),
          (first, second) => binary(choose(first), choose(second)),
        ),
      () =>
        twice(
          () => this.expression(0),
          (first, second) => divide(binary(dividend, divide(dividend, first)), second),
        ),
    ])();
  }
}

function writeFunction(random, index) {
  const writer = new Writer(random);
  const { type } = writer;
  const kept = writer.expression(2);
  writer.values.push('$kept');
  const guard = random.percent(40) ? `(if ${writer.flag(1)} (then (return ${writer.value()})))` : '';
  return `(func (export "f${index}") (param $x ${type}) (param $y ${type}) (param $z ${type}) (result ${type})
    (local $kept ${type}) (local.set $kept ${kept}) ${guard} ${writer.expression(3)})`;
}

/** The module for `seed`, as text. */
function sliceModule(seed) {
  const random = new Random(seed);
  return `(module ${random.list(28, 32, (index) => writeFunction(random, index)).join('\n')})`;
}

export const source = { rounds: 12, make: (seed) => assemble(sliceModule(seed)) };
