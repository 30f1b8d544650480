// Quotients and remainders that rules combine, with effects between their parts and results that
// are dropped: a trap must neither go nor move.
import { assemble } from '../../../../runtime-harness/text.mjs';
import { Random } from '../../random.mjs';

const FUNCTIONS = 12;
const [X, Y, CHOICE] = ['$x', '$y', '$choice'].map((name) => `(local.get ${name})`);

class Writer {
  statements = [];
  locals = 0;

  constructor(random) {
    this.random = random;
    this.type = random.pick(['i32', 'i32', 'i64']);
    this.sign = random.pick(['s', 'u']);
    this.divisor = random.percent(50) ? Y : this.constant();
  }

  constant() {
    const smallest = -(2n ** BigInt(this.type.slice(1) - 1));
    return `(${this.type}.const ${this.random.pick([0, 1, -1, 2, 3, 4, 7, 8, 10, -10, smallest])})`;
  }

  effect() {
    const mark = `(i32.const ${this.statements.length + 1})`;
    return this.random.pick([
      '',
      '',
      `(global.set $seen ${mark})`,
      `(i32.store (i32.const 0) ${mark})`,
      `(drop (i32.load ${CHOICE}))`,
      `(if (${this.type}.eqz ${Y}) (then (return ${this.constant()})))`,
    ]);
  }

  /** Computes the value now, and then has some effect. */
  early(value) {
    this.statements.push(`(local.set $t${this.locals} ${value})`, this.effect());
    return `(local.get $t${this.locals++})`;
  }

  maybeEarly = (value) => (this.random.percent(50) ? this.early(value) : value);
  apply = (name, left, right) => this.maybeEarly(`(${this.type}.${name} ${left} ${right})`);
  quotient = (value, by = this.divisor) => this.apply(`div_${this.sign}`, value, by);
  remainder = (value, by = this.divisor) => this.apply(`rem_${this.sign}`, value, by);
  rounded = (value) => this.apply('mul', this.quotient(value), this.divisor);
  select = (first, second) => this.maybeEarly(`(select ${first} ${second} ${CHOICE})`);

  pattern(x) {
    const { apply, quotient, remainder, rounded, select, random, type } = this;
    return random.pick([
      () => apply('sub', x, rounded(x)),
      () => apply('add', rounded(x), remainder(x)),
      () => apply('sub', `(${type}.const 0)`, quotient(x)),
      () => apply(random.pick(['sub', 'xor', 'and']), quotient(x), quotient(x)),
      () => apply(random.pick(['mul', 'and', 'shr_u']), random.pick([quotient, remainder])(x), this.constant()),
      () => quotient(quotient(x, this.constant()), this.constant()),
      () => quotient(apply('sub', x, remainder(x))),
      () => quotient(rounded(x)),
      () => quotient(x, select(this.constant(), this.constant())),
      () => remainder(remainder(x)),
      () => random.pick([quotient, remainder])(x, x),
      () => select(remainder(x), remainder(this.constant())),
      () => select(quotient(x), quotient(Y)),
    ])();
  }

  text(index) {
    const { random, type } = this;
    const value = this.pattern(random.percent(50) ? X : this.early(this.pattern(X)));
    const result = random.percent(25) ? `(drop ${value}) ${this.effect()} (${type}.const 1)` : value;
    const locals = Array.from({ length: this.locals }, (_, local) => `(local $t${local} ${type})`);
    return `(func (export "f${index}") (param $x ${type}) (param $y ${type}) (param $choice i32) (result ${type})
      ${locals.join(' ')} ${this.statements.join(' ')} ${result})`;
  }
}

function divisionModule(seed) {
  const random = new Random(seed);
  return `(module (memory (export "memory") 1) (global $seen (export "seen") (mut i32) (i32.const 0))
    ${random.list(FUNCTIONS, FUNCTIONS, (index) => new Writer(random).text(index)).join('\n')})`;
}

export const source = { rounds: 20, make: (seed) => assemble(divisionModule(seed)) };
