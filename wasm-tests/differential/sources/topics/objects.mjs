// Structs and arrays that are new, constant or unknown, that escape or do not, under casts, tests
// and null checks that may fail.
import { assemble } from '../../../../runtime-harness/text.mjs';
import { Random } from '../../random.mjs';

const STRUCTS = ['$p', '$q', '$r'];
const ARRAYS = ['$u', '$v'];
const TYPES = ['$A', '$B', '$B', '$C'];

class Writer {
  constructor(random) {
    this.random = random;
    this.budget = random.pick([8, 16, 32]);
    this.labels = 0;
    /** Few functions have everything, or no object would stay private. */
    this.leaks = random.below(3) === 0;
    this.catches = random.below(6) === 0;
  }

  choose(leaves, branches) {
    return this.random.pick(this.budget-- > 0 ? [...leaves, ...branches, ...branches] : leaves)();
  }

  small() {
    const { random } = this;
    return random.below(8)
      ? `(i32.const ${random.pick([0, 0, 0, 1, 1, 2])})`
      : '(i32.and (local.get $x) (i32.const 1))';
  }

  target() {
    return `(ref ${this.random.pick(['', 'null'])} ${this.random.pick([...TYPES, 'struct', 'eq', 'i31', 'none'])})`;
  }

  newStruct() {
    const fields = () => `${this.number()} ${this.number()} ${this.number()}`;
    return this.random.pick([
      () => `(struct.new $A ${fields()})`,
      () => `(struct.new $B ${fields()} ${this.struct()})`,
      () => `(struct.new $B ${fields()} (ref.null $A))`,
      () => '(struct.new_default $B)',
      () => `(struct.new $C ${fields()} ${this.array()})`,
    ])();
  }

  unknownStruct() {
    const { random } = this;
    return random.pick([
      `(call $find (i32.shr_u (local.get $x) (i32.const ${random.below(5)})))`,
      `(global.get ${random.pick(['$fixed', '$alias', '$last'])})`,
    ]);
  }

  struct() {
    const { random } = this;
    const local = () => `(local.get ${random.pick(STRUCTS)})`;
    return this.choose(
      [local, local, local, local, local, local, local, local, local],
      [
        () => (random.below(2) ? this.newStruct() : this.unknownStruct()),
        () => `(ref.as_non_null ${this.struct()})`,
        () => `(ref.cast (ref ${random.pick(['', 'null'])} ${random.pick(['$A', '$A', '$B'])}) ${this.struct()})`,
        () => (random.below(3) ? local() : `(struct.get $B 3 (ref.cast (ref null $B) ${this.struct()}))`),
      ],
    );
  }

  newArray() {
    return this.random.pick([
      () => `(array.new_fixed $V 3 ${this.number()} ${this.number()} ${this.number()})`,
      () => `(array.new $V ${this.number()} (i32.add (i32.const 2) ${this.small()}))`,
      () => '(array.new_default $V (i32.const 3))',
      () => '(global.get $vector)',
    ])();
  }

  array() {
    return this.random.below(6) ? `(local.get ${this.random.pick(ARRAYS)})` : '(global.get $vector)';
  }

  number() {
    const { random } = this;
    const sign = random.pick(['s', 'u']);
    return this.choose(
      [() => '(local.get $x)', () => '(local.get $sum)', () => `(i32.const ${random.pick([0, 3, 200, -1])})`],
      [
        () => `(struct.get $A ${random.below(2)} ${this.struct()})`,
        () => `(struct.get $A ${random.below(2)} ${this.struct()})`,
        () => `(struct.get_${sign} $A 2 ${this.struct()})`,
        () => `(array.get_${sign} $V ${this.array()} ${this.small()})`,
        () => `(array.get_${sign} $T (global.get $text) ${this.small()})`,
        () => `(array.len ${this.array()})`,
        () => `(ref.test ${this.target()} ${this.struct()})`,
        () => `(ref.is_null ${this.struct()})`,
        () => `(i31.get_${sign} (ref.i31 (i32.shr_${random.pick(['s', 'u'])} ${this.number()} ${this.small()})))`,
      ],
    );
  }

  leak() {
    return this.random.pick([
      () => `(global.set $last ${this.struct()})`,
      () => `(call $change ${this.struct()} ${this.array()})`,
      () => `(local.set ${this.random.pick(STRUCTS)} ${this.struct()})`,
      () => `(local.set ${this.random.pick(ARRAYS)} ${this.newArray()})`,
      () => `(array.fill $V ${this.array()} (i32.const 0) ${this.number()} (i32.const 2))`,
    ])();
  }

  statement() {
    const { random } = this;
    const label = `$l${this.labels++}`;
    const again = `(br_if ${label} (i32.and (local.tee $x (i32.shr_u (local.get $x) (i32.const 3))) (i32.const 1)))`;
    const add = () => `(local.set $sum (i32.add (i32.rotl (local.get $sum) (i32.const 5)) ${this.number()}))`;
    const exit = () =>
      random.pick([
        `(br_on_null ${label} ${this.struct()}) drop`,
        `(br_if ${label} (ref.test ${this.target()} ${this.struct()}))`,
      ]);
    return this.choose(
      [add, () => `(global.set $seen (i32.xor (global.get $seen) (local.get $sum)))`],
      [
        add,
        add,
        () => `(drop ${this.number()})`,
        () => `(struct.set $A ${random.pick([1, 1, 2])} ${this.struct()} ${this.number()})`,
        () => `(struct.set $A ${random.pick([1, 1, 2])} ${this.struct()} ${this.number()})`,
        () => `(array.set $V ${this.array()} ${this.small()} ${this.number()})`,
        () => (this.leaks ? this.leak() : add()),
        () => (this.leaks ? this.leak() : `(local.set $r ${this.newStruct()})`),
        () => `(if ${this.number()} (then ${this.statements()}) (else ${this.statements()}))`,
        () => `(block ${label} ${exit()} ${this.statements()})`,
        () => `(loop ${label} ${this.statements()} ${again})`,
        () =>
          this.catches
            ? `(block ${label} (try_table (catch_all ${label}) ${this.statements()} (call $throws (local.get $x))))`
            : add(),
      ],
    );
  }

  statements() {
    return this.random.list(1, 4, () => this.statement()).join('\n');
  }

  /** Sets each local from parameters and constants alone. */
  prologue() {
    const { random, budget } = this;
    this.budget = 0;
    const arrays = ARRAYS.map((name) => `(local.set ${name} ${this.newArray()})`);
    const structs = STRUCTS.map(
      (name) => `(local.set ${name} ${random.below(3) ? this.newStruct() : this.unknownStruct()})`,
    );
    this.budget = budget;
    return [...arrays, ...structs].join('\n');
  }
}

function writeFunction(random, index) {
  const writer = new Writer(random);
  const locals = [
    ...STRUCTS.map((name) => `(local ${name} (ref null $A))`),
    ...ARRAYS.map((name) => `(local ${name} (ref null $V))`),
  ];
  return `(func (export "f${index}") (param $x i32) (result i32) (local $sum i32) ${locals.join(' ')}
    ${writer.prologue()} ${writer.statements()} ${writer.statements()}
    (i32.add (local.get $sum) (struct.get $A 1 (local.get $p))))`;
}

/** The module for `seed`, as text. */
function objectModule(seed) {
  const random = new Random(seed);
  const fields = '(field i32) (field (mut i32)) (field (mut i8))';
  const values = (first) => `(i32.const ${first}) (i32.const 2) (i32.const 130)`;
  return `(module
    (type $V (array (mut i16)))
    (type $T (array i8))
    (type $A (sub (struct ${fields})))
    (type $B (sub $A (struct ${fields} (field (ref null $A)))))
    (type $C (sub final $A (struct ${fields} (field (ref null $V)))))
    (tag $tag)
    (global $seen (export "seen") (mut i32) (i32.const 0))
    (global $vector (ref $V) (array.new $V (i32.const 40000) (i32.const 3)))
    (global $text (ref $T) (array.new_fixed $T 2 (i32.const 7) (i32.const 250)))
    (global $fixed (ref $B) (struct.new $B ${values(11)} (struct.new $B ${values(12)} (ref.null $A))))
    (global $alias (ref null $A) (global.get $fixed))
    (global $last (mut (ref null $A)) (global.get $fixed))
    (func $find (param $kind i32) (result (ref null $A))
      (block (block (block (block (br_table 1 2 3 3 1 2 3 0 (i32.and (local.get $kind) (i32.const 7))))
            (return (ref.null $A)))
          (return (global.get $last)))
        (return (struct.new $C ${values(13)} (global.get $vector))))
      (struct.new $B ${values(14)} (global.get $fixed)))
    (func $change (param $object (ref null $A)) (param $vector (ref null $V))
      (global.set $seen (i32.add (global.get $seen) (struct.get $A 1 (local.get $object))))
      (struct.set $A 1 (local.get $object) (array.get_s $V (local.get $vector) (i32.const 0)))
      (array.set $V (local.get $vector) (i32.const 1) (global.get $seen)))
    (func $throws (param i32) (if (i32.and (local.get 0) (i32.const 2)) (then (throw $tag))))
    ${random.list(3, 5, (index) => writeFunction(random, index)).join('\n')})`;
}

export const source = { rounds: 10, make: (seed) => assemble(objectModule(seed)) };
