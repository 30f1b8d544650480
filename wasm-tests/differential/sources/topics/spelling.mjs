// Modules large enough for the passes that arrange code for compression. Their functions are made of
// the same few statements over different locals, so that variables have reason to move, and keep
// values alive across branches, loops and handlers, where they must not meet.
import { assemble } from '../../../../runtime-harness/text.mjs';
import { Random } from '../../random.mjs';

const EDGES = [0, 1, -1, -2, 5, 63, 64, -64, -65, 2 ** 31 - 1, 2 ** 31 - 2, -(2 ** 31), 1 - 2 ** 31];
const ORDERINGS = ['lt_s', 'lt_u', 'le_s', 'le_u', 'gt_s', 'gt_u', 'ge_s', 'ge_u'];
const BINARY = ['add', 'mul', 'xor', 'and', 'or', 'sub', 'eq', ...ORDERINGS];

class Writer {
  constructor(random, shape, index) {
    Object.assign(this, { random, shape, index, labels: 0, exits: [], budget: random.pick([10, 25, 50]) });
    this.parameters = random.between(1, 3);
    this.integers = this.parameters + random.between(0, 6);
  }

  local() {
    return `$v${this.random.below(this.integers)}`;
  }

  /** Mostly one of the last few, which an order by use moves. */
  global() {
    const { random, shape } = this;
    return `$g${shape.globals - 1 - random.below(random.percent(80) ? 3 : shape.globals)}`;
  }

  choose(leaves, branches) {
    return this.random.pick(this.budget-- > 0 ? [...leaves, ...branches] : leaves)();
  }

  value() {
    const { random, shape } = this;
    const binary = () => `(i32.${random.pick(BINARY)} ${this.value()} ${this.value()})`;
    return this.choose(
      [
        () => `(local.get ${this.local()})`,
        () => `(i32.load8_u offset=${random.below(2)} (i32.and (local.get ${this.local()}) (i32.const 63)))`,
        () => `(i32.${random.pick(ORDERINGS)} (local.get ${this.local()}) (i32.const ${random.pick(EDGES)}))`,
      ],
      [
        binary,
        binary,
        () => `(select ${this.value()} ${this.value()} ${this.value()})`,
        () => `(if (result i32) ${this.value()} (then ${this.value()}) (else ${this.value()}))`,
        () => `(local.tee ${this.local()} ${this.value()})`,
        () => `(i64.${random.pick(ORDERINGS)} (local.get $wide) (i64.const ${random.pick(EDGES)}))`,
        () => `(global.get ${this.global()})`,
        () => `(call $note ${this.value()})`,
        () => (shape.hasReferences ? '(struct.get $box 0 (local.get $box))' : this.value()),
      ],
    );
  }

  nested(label) {
    this.exits.push(label);
    const text = this.statements();
    this.exits.pop();
    return text;
  }

  handled(label) {
    const body = `${this.nested(label)} (call $throws ${this.value()}) ${this.nested(label)}`;
    if (!this.shape.isLegacy) return `(block ${label} (try_table (catch_all ${label}) ${body}))`;
    const inner = this.random.percent(30) ? `try ${body} delegate ${label}` : body;
    return `try ${label} ${inner} catch_all ${this.nested(label)} end`;
  }

  statement() {
    const { random, shape } = this;
    const label = `$l${this.labels++}`;
    const exit = () => random.pick(this.exits);
    return this.choose(
      [
        () => `(local.set ${this.local()} (call $note ${this.value()}))`,
        () => `(local.set ${this.local()} ${this.value()})`,
        () => `(i32.store8 (i32.and (local.get ${this.local()}) (i32.const 63)) ${this.value()})`,
      ],
      [
        () => `(block ${label} ${this.nested(label)})`,
        () => `(if ${label} ${this.value()} (then ${this.nested(label)}) (else ${this.nested(label)}))`,
        () => `(loop ${label} ${this.statements()} (br_if ${label} (call $again)))`,
        () => this.handled(label),
        () => `(br_if ${exit()} (i32.and ${this.value()} (i32.const 1)))`,
        () => `(block ${label} (br_table ${exit()} ${label} ${exit()} ${label} ${this.value()}))`,
        () => `(local.set $wide (i64.sub (i64.extend_i32_s ${this.value()}) (local.get $wide)))`,
        () => `(global.set ${this.global()} ${this.value()})`,
        () => (shape.hasReferences ? `(local.set $box (struct.new $box ${this.value()} (local.get $wide)))` : ''),
      ],
    );
  }

  statements() {
    return this.random.list(1, 4, () => this.statement()).join('\n');
  }

  text() {
    const { shape, index } = this;
    const declare = (number) => `(${number < this.parameters ? 'param' : 'local'} $v${number} i32)`;
    const integers = Array.from({ length: this.integers }, (_, number) => declare(number));
    integers.splice(
      this.parameters,
      0,
      '(result i32) (local $wide i64)',
      shape.hasReferences ? '(local $box (ref $box))' : '',
    );
    const box = shape.hasReferences ? '(local.set $box (struct.new $box (local.get $v0) (i64.const 0)))' : '';
    return `(func (export "f${index}") ${integers.join(' ')} ${box}
      (block $out ${this.nested('$out')} ${this.nested('$out')})
      (i32.sub (call $note ${this.value()}) (local.get ${this.local()})))`;
  }
}

/** Types that name earlier ones, each with a global that may name an earlier global. */
function chainedDeclarations(random, count) {
  return Array.from({ length: count }, (_, index) => {
    const earlier = random.below(index + 1) - 1;
    const [field, value] =
      earlier < 0 ? ['i32', `(i32.const ${index})`] : [`(ref $t${earlier})`, `(global.get $c${earlier})`];
    const type = `(type $t${index} (struct (field ${field}) ${'(field (mut i8))'.repeat(index % 12)}))`;
    return `${random.percent(20) ? `(rec ${type} (type (array (ref null $t${index}))))` : type}
      (global $c${index} (ref $t${index}) (struct.new $t${index} ${value} ${'(i32.const 7)'.repeat(index % 12)}))
      (func (export "c${index}") (param i32) (result i32)
        (ref.test (ref $t${index}) (select (result anyref) (global.get $c${index}) (global.get $c${random.below(count)}) (local.get 0))))`;
  }).join('\n');
}

const stir = (name) => `(global.set ${name} (local.tee 0 (call $note (global.get ${name}))))`;

/** The module for `seed`, as text. */
export function spellingModule(seed, isLarge) {
  const random = new Random(seed);
  const shape = { isLegacy: random.percent(50), hasReferences: random.percent(40), globals: isLarge ? 140 : 3 };
  const globals = Array.from({ length: shape.globals }, (_, index) => `(global $g${index} (mut i32) (i32.const 0))`);
  // The last are the busiest, and have the longest indices.
  const anyGlobal = () => (random.percent(30) ? shape.globals - 1 - random.below(3) : random.below(shape.globals));
  return `(module
    (memory (export "memory") 1) (data (i32.const 0) "${'spelling'.repeat(8)}") (tag $tag)
    ${shape.hasReferences ? `${chainedDeclarations(random, isLarge ? 130 : 0)} (type $box (struct (field i32) (field i64)))` : ''}
    (global $seen (export "seen") (mut i32) (i32.const 0)) (global $fuel (mut i32) (i32.const 0)) ${globals.join(' ')}
    (func $note (export "note") (param i32) (result i32)
      (global.set $seen (i32.add (i32.mul (global.get $seen) (i32.const 31)) (local.get 0)))
      (i32.rem_s (global.get $seen) (i32.const 67)))
    (func $again (result i32)
      (global.set $fuel (i32.add (i32.mul (global.get $fuel) (i32.const 1103515245)) (i32.const 12345)))
      (i32.shr_u (global.get $fuel) (i32.const 31)))
    (func (export "stir") (param i32) (result i32)
      ${random.list(3 * shape.globals, 3 * shape.globals, () => stir(`$g${anyGlobal()}`)).join(' ')} (local.get 0))
    (func $throws (param i32) (if (i32.and (local.get 0) (i32.const 1)) (then (throw $tag))))
    ${random.list(...(isLarge ? [150, 170] : [10, 20]), (index) => new Writer(random, shape, index).text()).join('\n')})`;
}

export const source = {
  rounds: 4,
  flags: ['-O1', '-O1', '-O1 --prove', '-Os --effort=20', '-Oz --effort=20', '-Oz --effort=20'],
  make: (seed) => assemble(spellingModule(seed, seed % 10 === 9)),
};
