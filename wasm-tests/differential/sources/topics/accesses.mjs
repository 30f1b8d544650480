// Words that are loaded and stored byte by byte, places that differ from path to path, and accesses
// that may or may not alias. The pointers lie close together, often at the end of the memory.
import { assemble } from '../../../../runtime-harness/text.mjs';
import { Random } from '../../random.mjs';

const VALUES = ['$x', '$y', '$a', '$b'];
const LOADS = { 1: ['load8_u', 'load8_u', 'load8_s'], 2: ['load16_u', 'load16_s'], 4: ['load'] };
const STORES = { 1: 'store8', 2: 'store16', 4: 'store' };

const constant = (value, type = 'i32') => `(${type}.const ${value})`;
const get = (local) => `(local.get ${local})`;

class Writer {
  constructor(random) {
    this.random = random;
    this.budget = random.pick([3, 6, 12]);
    this.labels = 0;
    this.places = random.list(2, 3, () => ({ address: this.address(), offset: random.pick([0, 0, 2, 4, 8]) }));
  }

  rarely() {
    return this.random.below(12) === 0;
  }

  address() {
    const { random } = this;
    const index = () => `(i32.and ${get(random.pick(['$i', '$j']))} ${constant(random.pick([3, 7, -1]))})`;
    const scaled = (value) => `(i32.shl ${value} ${constant(random.pick([0, 2, 3]))})`;
    return random.pick([
      () => get('$p'),
      () => get('$p'),
      () => get('$q'),
      () => get(random.pick(['$i', '$j'])),
      () => constant(random.pick([0, 4, 32, 65524, 65532])),
      () => `(i32.add ${get('$p')} ${constant(random.pick([1, 4, -4]))})`,
      () => `(i32.add ${get('$p')} ${scaled(index())})`,
      () => scaled(`(i32.add ${index()} ${constant(random.pick([-1, 1, 2, 8]))})`),
      () => `(i32.add ${scaled(index())} ${constant(random.pick([-8, 4, 32, 65504]))})`,
    ])();
  }

  /** Now and then by an add, which may wrap where the offset traps. */
  spell({ address, offset }) {
    return this.rarely() ? `(i32.add ${address} ${constant(offset)})` : `offset=${offset} ${address}`;
  }

  load(place = this.random.pick(this.places), size = this.random.pick([4, 4, 4, 4, 1, 2])) {
    return `(i32.${this.random.pick(LOADS[size])} ${this.spell(place)})`;
  }

  store(place = this.random.pick(this.places), value = this.value(), size = this.random.pick([4, 4, 4, 4, 1, 2])) {
    return `(i32.${STORES[size]} ${this.spell(place)} ${value})`;
  }

  /** Parts of a word: where each lies in memory, and where in the value. */
  parts(width) {
    const { random } = this;
    const size = random.pick([1, 1, 1, 2]);
    const count = random.pick([2, 3, 6, width / size, width / size].filter((parts) => parts * size <= width));
    const place = random.pick([
      (part) => part,
      (part) => part,
      (part) => count - 1 - part,
      (part) => (part + 1) % count,
    ]);
    const parts = Array.from({ length: count }, (_, part) => ({
      size,
      offset: (this.rarely() ? random.below(count + 1) : part) * size,
      shift: place(part) * size * 8 + (this.rarely() && this.rarely() ? 4 : 0),
    }));
    if (random.below(2)) parts.reverse();
    if (this.rarely()) parts.push(parts.shift());
    return parts;
  }

  wordOfParts() {
    const { random } = this;
    const type = random.pick(['i32', 'i32', 'i64']);
    const { address, offset } = random.pick(this.places);
    const union = random.pick(['or', 'or', 'add', 'xor']);
    const foreign = `${get(type === 'i32' ? '$x' : '$w')} ${type}.${union}`;
    const word = this.parts(type === 'i32' ? 4 : 8)
      .map((part) => {
        const name = `load${part.size * 8}_${this.rarely() ? 's' : 'u'}`;
        const read = `(${type}.${name} offset=${offset + part.offset} ${address})`;
        return `${this.rarely() ? this.store() : ''} (${type}.shl ${read} ${constant(part.shift, type)})`;
      })
      .reduce((low, high) => `${low} ${random.below(8) ? '' : foreign} ${high} ${type}.${union}`);
    const fold = `(local.tee $w) (i64.shr_u ${get('$w')} (i64.const 29)) i64.xor i32.wrap_i64`;
    return `(block (result i32) ${word} ${type === 'i64' ? fold : ''})`;
  }

  partOfWord() {
    const { random } = this;
    const { address, offset } = random.pick(this.places);
    const shift = (type, value, count) =>
      `(${type}.${random.pick(['shr_u', 'shr_s', 'shl', 'rotl'])} ${value} ${constant(8 * random.below(count), type)})`;
    const wide = `(i32.wrap_i64 ${shift('i64', `(i64.load offset=${offset} ${address})`, 8)})`;
    const value = random.pick([shift('i32', this.load(), 4), wide, this.load()]);
    return random.pick([
      value,
      `(i32.and ${value} ${constant(random.pick([0xff, 0xffff, 0xff00, 0xff0000, 0x7f]))})`,
      `(i32.extend${random.pick([8, 16])}_s ${value})`,
    ]);
  }

  partsOfValue() {
    const { random } = this;
    const { address, offset } = random.pick(this.places);
    const type = random.pick(['i32', 'i32', 'i64']);
    const value = () => (type === 'i64' ? get('$w') : get(this.rarely() ? '$y' : '$x'));
    const stores = this.parts(type === 'i32' ? 4 : 8).map((part) => {
      const shifted = `(${type}.${random.pick(['shr_u', 'shr_s'])} ${value()} ${constant(part.shift, type)})`;
      const between = this.rarely() ? `(local.set $b ${this.load()})` : '';
      return `(${type}.${STORES[part.size]} offset=${offset + part.offset} ${address} ${shifted}) ${between}`;
    });
    return stores.join(' ');
  }

  value() {
    const { random } = this;
    const local = () => get(random.pick(VALUES));
    return random.pick([
      local,
      local,
      local,
      () => constant(random.pick([0, 1, 200, -3])),
      () => this.load(),
      () => `(i32.add ${local()} ${constant(1)})`,
    ])();
  }

  condition() {
    const { random } = this;
    const compare = (first, second) => `(i32.${random.pick(['lt_u', 'gt_u', 'le_s', 'ne'])} ${first} ${second})`;
    return random.pick([
      () => `(i32.and ${get('$y')} ${constant(1 << random.below(4))})`,
      () => compare(get('$x'), get('$y')),
      () => compare(`(i32.add ${get('$i')} ${constant(random.pick([0, 3, 4]))})`, get('$j')),
      () => compare(this.load(), this.load()),
      () => this.load(),
    ])();
  }

  /** Many neighbours at long offsets, from an address that may have wrapped. */
  cluster() {
    const { random } = this;
    const distance = random.pick([200, 20000]);
    const address = random.pick([get('$f'), get('$f'), get('$q'), constant(0), constant(65520 - distance)]);
    const access = () => {
      const place = { address, offset: distance + random.below(12) };
      return random.below(2) ? this.store(place, get('$x')) : `(call $note ${this.load(place)})`;
    };
    const some = () => random.list(3, 9, access).join(' ');
    return `(local.set $f (i32.sub ${get('$p')} ${constant(distance)})) ${random.below(2) ? some() : ''}
      (if ${this.condition()} (then ${some()}) (else ${some()})) ${some()}`;
  }

  /** A local that follows a place, and is read again after whatever may change that. */
  tracked() {
    const { random } = this;
    const place = random.pick(this.places);
    const local = random.pick(['$a', '$b']);
    const size = random.pick([4, 4, 1]);
    const load = this.load(place, size);
    const refresh = () =>
      random.below(4)
        ? `(local.set ${local} ${this.rarely() ? this.load() : load})`
        : this.store(place, `(local.tee ${local} ${this.value()})`, size);
    const arm = () => `${this.statements()} ${refresh()} ${this.rarely() ? this.statement() : ''}`;
    const first = this.rarely() ? '' : refresh();
    const other = first && random.below(2) ? '' : `(else ${arm()})`;
    return `${first} (if ${this.condition()} (then ${arm()}) ${other}) (call $note ${get(local)})`;
  }

  statement() {
    const { random } = this;
    const set = (value) => `(local.set ${random.pick(['$a', '$b'])} ${value})`;
    const label = `$l${this.labels++}`;
    const again = `(br_if ${label} (i32.and (local.tee $y (i32.shr_u ${get('$y')} ${constant(3)})) ${constant(1)}))`;
    const leaves = [
      () => this.store(),
      () => this.store(),
      () => set(this.load()),
      () => set(this.wordOfParts()),
      () => set(this.partOfWord()),
      () => this.partsOfValue(),
      () => `(call ${random.pick(['$note', '$change'])} ${this.value()})`,
      () => `(memory.${random.pick(['fill', 'copy'])} ${get('$p')} ${get('$q')} ${constant(random.pick([0, 4, 12]))})`,
    ];
    const branches = [
      () => this.tracked(),
      () => (random.below(2) ? this.cluster() : this.tracked()),
      () => `(if ${this.condition()} (then ${this.statements()}) (else ${this.statements()}))`,
      () => `(if ${this.condition()} (then ${this.statements()} ${random.pick(['', '', 'unreachable'])}))`,
      () => `(loop ${label} ${this.statements()} ${again})`,
      () => `(block ${label} (try_table (catch_all ${label}) ${this.statements()} (call $throws ${get('$x')})))`,
    ];
    return random.pick(this.budget-- > 0 ? [...leaves, ...branches] : leaves)();
  }

  statements() {
    return this.random.list(1, 3, () => this.statement()).join('\n');
  }
}

function writeFunction(random, index) {
  const writer = new Writer(random);
  const near = (name) => `(call $near (i32.rotr ${get(name)} ${constant(random.below(8))}))`;
  return `(func (export "f${index}") (param $x i32) (param $y i32) (param $w i64) (result i32)
    ${['$p', '$q', '$i', '$j', '$a', '$b', '$f'].map((name) => `(local ${name} i32)`).join(' ')}
    (local.set $p ${near('$x')}) (local.set $q ${near('$y')})
    (local.set $i (i32.rem_u ${get('$x')} ${constant(13)})) (local.set $j (i32.rem_u ${get('$y')} ${constant(11)}))
    ${writer.statements()} ${writer.statements()}
    (i32.sub ${get('$a')} ${get('$b')}))`;
}

/** The module for `seed`, as text. */
function accessModule(seed) {
  const random = new Random(seed);
  const bytes = () => random.list(48, 48, () => `\\${(256 + random.below(256)).toString(16).slice(1)}`).join('');
  return `(module
    (memory (export "memory") 1 ${random.pick(['', '1'])})
    (data (i32.const 0) "${bytes()}") (data (i32.const 65488) "${bytes()}")
    (tag $tag)
    (global $seen (export "seen") (mut i32) (i32.const 0))
    (global $origin (export "origin") (mut i32) (i32.const 65516))
    (func $near (export "near") (param i32) (result i32)
      (i32.add (i32.and (local.get 0) (i32.const 15))
        (select (global.get $origin) (i32.const ${random.pick([0, 0, -4])}) (i32.and (local.get 0) (i32.const 16)))))
    (func $note (export "note") (param i32)
      (global.set $seen (i32.add (i32.mul (global.get $seen) (i32.const 31)) (local.get 0))))
    (func $change (export "change") (param i32)
      (i64.store offset=2 (i32.const 0) (i64.mul (i64.extend_i32_u (local.get 0)) (i64.const 0x123456789abcdef)))
      (i64.store (i32.const 65524) (i64.xor (i64.load (i32.const 65524)) (i64.load (i32.const 1)))))
    (func $throws (param i32) (if (i32.and (local.get 0) (i32.const 2)) (then (throw $tag))))
    ${random.list(3, 5, (index) => writeFunction(random, index)).join('\n')})`;
}

export const source = { rounds: 16, make: (seed) => assemble(accessModule(seed)) };
