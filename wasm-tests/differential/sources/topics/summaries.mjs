// Modules whose private functions get narrow arguments, give narrow results and keep frames on a
// stack, with tests of all that near the true bounds. Their loops have variables that keep step,
// or nearly do.
import { assemble } from '../../../../runtime-harness/text.mjs';
import { Random } from '../../random.mjs';

const COMPARISONS = ['eq', 'ne', 'lt_u', 'le_u', 'gt_u', 'ge_u', 'lt_s', 'le_s', 'gt_s', 'ge_s'];
const EDGES = [0, 1, 2, 3, 4, 7, 8, 15, 16, 255, 256, -1, -2, -128, 0x7fffffff, -0x80000000];
const GLOBALS = ['$stack', '$mode', '$count'];

const constant = (value) => `(i32.const ${value})`;
const get = (local) => `(local.get ${local})`;
const step = (local, by) => `(local.set ${local} (i32.add ${get(local)} ${constant(by)}))`;

class Writer {
  /** A function calls only those after it, and itself while `$fuel` lasts. */
  constructor(random, index, count) {
    Object.assign(this, { random, index, count, budget: random.pick([4, 8, 14]), labels: 0 });
  }

  choose(leaves, branches) {
    return this.random.pick(this.budget-- > 0 ? [...leaves, ...branches] : leaves)();
  }

  edge() {
    return constant(this.random.pick(EDGES));
  }

  variable() {
    return get(this.random.pick(['$x', '$y', '$t']));
  }

  narrow() {
    const { random } = this;
    const operation = () => random.pick(['and', 'and', 'shr_u', 'shr_s', 'shl', 'rem_u', 'or', 'add', 'sub', 'mul']);
    return this.choose(
      [
        () => this.edge(),
        () => this.variable(),
        () => `(i32.and ${this.variable()} ${constant(random.pick([1, 3, 6, 15, 255]))})`,
        () => `(i32.load8_${random.pick(['s', 'u'])} ${constant(random.below(4))})`,
      ],
      [
        () => `(i32.${operation()} ${this.narrow()} ${this.edge()})`,
        () => `(select ${this.narrow()} ${this.narrow()} ${this.test()})`,
        () => `(if (result i32) ${this.test()} (then ${this.narrow()}) (else ${this.narrow()}))`,
        () => this.call(),
        () => this.call(),
      ],
    );
  }

  call(instruction = 'call') {
    const { random, index, count } = this;
    const operands = `${this.narrow()} ${this.narrow()}`;
    if (index + 1 < count && random.percent(85))
      return `(${instruction} $p${random.between(index + 1, count - 1)} ${operands})`;
    if (index < 0) return this.edge();
    return `(if (result i32) (global.get $fuel)
      (then (global.set $fuel (i32.sub (global.get $fuel) (i32.const 1))) (call $p${index} ${operands}))
      (else ${this.edge()}))`;
  }

  test(left = this.random.percent(50) ? this.variable() : this.narrow(), right = this.edge()) {
    return `(i32.${this.random.pick(COMPARISONS)} ${left} ${right})`;
  }

  /** Shows from outside whether the condition held. */
  probe(condition) {
    return `(if ${condition} (then (i32.store (i32.const 16)
      (i32.add (i32.mul (i32.load (i32.const 16)) (i32.const 31)) ${constant(this.random.between(1, 99))}))))`;
  }

  /** Compares a place before and after a call. */
  across() {
    const { random } = this;
    const place = random.percent(70) ? `(global.get ${random.pick(GLOBALS)})` : '(i32.load (i32.const 0))';
    return `(local.set $before ${place}) (drop ${this.call()}) ${this.probe(`(i32.eq ${place} ${get('$before')})`)}`;
  }

  loop() {
    const { random } = this;
    const label = `$l${this.labels++}`;
    const [by, factor] = [random.pick([1, 1, 1, -1, 2, 4]), random.pick([1, 1, 2, 4, -1])];
    const start = () => random.pick([constant(0), constant(0), constant(1), this.variable(), this.edge()]);
    const scaled = `(i32.mul ${get('$i')} ${constant(factor)})`;
    const sides = [get('$i'), get('$j'), get('$n'), scaled, `(i32.add ${get('$j')} ${constant(by)})`, this.edge()];
    const relation = () => this.test(random.pick(sides.slice(0, 2)), random.pick(sides));
    const follow = step('$j', random.percent(85) ? by * factor : 1);
    const steps = random.pick([
      `${step('$i', by)} ${follow}`,
      `${step('$i', by)} (if ${relation()} (then ${follow}))`,
      `(if (i32.and ${this.variable()} (global.get $fuel)) (then ${step('$i', by)} ${follow}))`,
      `${step('$i', by)} (local.set $j (select (i32.add ${get('$j')} (i32.const 1)) ${get('$j')} ${relation()}))`,
    ]);
    const test = `(i32.${random.pick(by > 0 ? ['lt_u', 'lt_s', 'ne', 'le_u'] : ['gt_u', 'gt_s', 'ne'])} ${get('$i')} ${get('$n')})`;
    return `(local.set $i ${start()}) (local.set $j ${random.percent(60) ? scaled : start()})
      (local.set $n ${random.percent(50) ? this.variable() : this.edge()})
      (if ${random.percent(60) ? test : constant(1)} (then (block ${label}_end (loop ${label}
        ${random.list(1, 4, () => this.probe(relation())).join(' ')}
        (br_if ${label}_end (i32.eqz (global.get $fuel))) (global.set $fuel (i32.sub (global.get $fuel) (i32.const 1)))
        ${steps} (br_if ${label} ${test})))))
      ${this.probe(relation())}`;
  }

  statement() {
    const { random } = this;
    const label = `$l${this.labels++}`;
    return this.choose(
      [() => this.probe(this.test()), () => `(local.set $t ${this.narrow()})`],
      [
        () => this.across(),
        () => this.loop(),
        () => `(global.set ${random.pick(GLOBALS)} ${this.narrow()})`,
        () => `(i32.store8 ${constant(random.below(4))} ${this.narrow()})`,
        () => `(if ${this.test()} (then ${random.pick(['(throw $tag)', `(return ${this.narrow()})`])}))`,
        () => `(if ${this.test()} (then (drop ${this.call('return_call')})))`,
        () => `(block ${label} (try_table (catch_all ${label}) (drop ${this.call()})))`,
        () => `(loop ${label} (local.set $t ${this.narrow()}) (br_if ${label} (call $burn)))`,
        () => this.probe(`(i32.eq (call $p${this.count - 1} ${get('$x')} ${get('$y')}) ${this.variable()})`),
      ],
    );
  }

  body() {
    const { random } = this;
    const statements = random.list(1, 4, () => this.statement()).join('\n');
    const frame = `(global.set $stack (local.tee $frame (i32.sub (global.get $stack) (i32.const 16)))) ${statements}
      (global.set $stack (i32.add (local.get $frame) ${constant(random.percent(90) ? 16 : 8)}))`;
    return `(param $x i32) (param $y i32) (result i32)
      ${['$t', '$before', '$frame', '$i', '$j', '$n'].map((name) => `(local ${name} i32)`).join(' ')}
      ${this.index < 0 ? '(global.set $fuel (i32.const 12))' : ''}
      ${random.percent(40) ? frame : statements} ${random.percent(25) ? get('$x') : this.narrow()}`;
  }
}

/** The module for `seed`, as text. */
function summaryModule(seed) {
  const random = new Random(seed);
  const count = random.between(2, 6);
  const body = (index) => new Writer(random, index, count).body();
  const last = `(param $x i32) (param $y i32) (result i32)
    (i32.store8 (i32.const 8) ${get('$y')}) (if ${get('$y')} (then (return ${get(random.pick(['$x', '$x', '$y']))}))) ${get('$x')}`;
  const inner = Array.from({ length: count }, (_, index) => {
    const exported = random.percent(10) ? `(export "p${index}")` : '';
    return `(func $p${index} ${exported} ${index === count - 1 ? last : body(index)})`;
  });
  return `(module (memory (export "memory") 1) (tag $tag)
    ${[...GLOBALS, '$fuel'].map((name) => `(global ${name} (export "${name}") (mut i32) (i32.const 0))`).join(' ')}
    (func $burn (result i32)
      (global.set $fuel (i32.shr_u (i32.and (global.get $fuel) (i32.const 15)) (i32.const 1))) (global.get $fuel))
    ${inner.join('\n')}
    ${random.list(1, 3, (index) => `(func (export "f${index}") ${body(-1)})`).join('\n')})`;
}

export const source = {
  rounds: 10,
  flags: ['-O1', '-O1 --skip-pass=inline', '-O1 --skip-pass=inline --prove', '-Os', '-O3 --prove', '-Oz'],
  make: (seed) => assemble(summaryModule(seed)),
};
