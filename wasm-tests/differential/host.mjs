// The outside world as tested modules meet it: imports that look at the module's state, change it,
// grow its memory, throw and call back in, and a record of everything that they could see.
import { crc32 } from 'node:zlib';
import { Random } from './random.mjs';

/** What the host offers, as `[name, declaration]`. An `_again` import aliases the one before it. */
export const IMPORTS = [
  ['log_i32', 'func (param i32)'],
  ['log_i64', 'func (param i64)'],
  ['log_f32', 'func (param f32)'],
  ['log_f64', 'func (param f64)'],
  ['next', 'func (result i32)'],
  ['pair', 'func (param i32) (result i32 i64)'],
  ['poke', 'func (param i32)'],
  ['grow', 'func'],
  ['maybe_throw', 'func (param i32)'],
  ['reenter', 'func (param i32) (result i32)'],
  ['constant', 'global i32'],
  ['counter', 'global (mut i32)'],
  ['counter_again', 'global (mut i32)'],
  ['memory', 'memory 1 3'],
  ['memory_again', 'memory 1 3'],
  ['table', 'table 8 16 funcref'],
  ['tag', 'tag (param i32)'],
];

const FUEL = 100;
const MAX_PAGES = 3;
/** Within one call of an export, later import calls are recorded without the state. */
const SNAPSHOTS = 40;
const MAX_EVENTS = 20000;

const attempt = (action) => {
  try {
    return action();
  } catch {
    return undefined;
  }
};

/** Most stores go to the first few bytes. */
const BUSY_BYTES = 256;
const recentRests = [];

/** A checksum of a memory. Comparing the quiet part with a recent copy is far quicker than summing it. */
function fingerprint(memory) {
  const rest = memory.subarray(BUSY_BYTES);
  let known = recentRests.find(({ bytes }) => bytes.equals(rest));
  if (!known) {
    known = { bytes: Buffer.from(rest), sum: crc32(rest) };
    recentRests.unshift(known);
    recentRests.splice(4);
  }
  return `${memory.length}:${crc32(memory.subarray(0, BUSY_BYTES))}:${known.sum}`;
}

export class Host {
  /** Import calls since `begin`. */
  events = [];
  #random = new Random(1);
  #identities = new Map();
  /** `[name, object]` for each memory, table, global and tag that the outside can reach. */
  #objects = [];
  #vectorReaders = [];
  #exports = {};
  #entered = false;

  /** The import object for `module`. Only what it asks for is made: a memory is costly. */
  importsFor(module) {
    const makers = {
      constant: () => 24,
      counter: () => new WebAssembly.Global({ value: 'i32', mutable: true }, 5),
      memory: () => new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES }),
      table: () => new WebAssembly.Table({ element: 'anyfunc', initial: 8, maximum: 16 }),
      tag: () => new WebAssembly.Tag({ parameters: ['i32'] }),
    };
    const env = {};
    for (const { name, kind } of WebAssembly.Module.imports(module)) {
      const original = name.replace(/_again$/, '');
      env[name] = env[original] ??=
        kind === 'function' ? this.#importedFunction(name) : this.#watch(original, makers[original]());
    }
    return { env };
  }

  attach(exports, vectorReaders) {
    this.#exports = exports;
    this.#vectorReaders = vectorReaders;
    for (const [name, value] of Object.entries(exports)) {
      if (typeof value === 'function') this.show(value);
      else this.#watch(name, value);
    }
  }

  begin() {
    this.events = [];
    this.#entered = false;
    if (this.#exports.fuel) this.#exports.fuel.value = FUEL;
  }

  /** References are numbered as first seen, since only their identity can be observed. */
  show(value) {
    if (Array.isArray(value)) return value.map((item) => this.show(item)).join(',');
    if (value === null || (typeof value !== 'object' && typeof value !== 'function'))
      return Object.is(value, -0) ? '-0' : String(value);
    if (!this.#identities.has(value)) this.#identities.set(value, `#${this.#identities.size}`);
    return this.#identities.get(value);
  }

  showException(exception) {
    const [name, tag] = this.#all(WebAssembly.Tag).find(([, candidate]) => exception.is(candidate)) ?? [
      'a private tag',
    ];
    const payload = tag ? [0, 1, 2, 3].map((index) => attempt(() => exception.getArg(tag, index))) : [];
    return `${name}(${this.show(payload.filter((value) => value !== undefined))})`;
  }

  state() {
    const parts = this.#objects.map(([name, object]) => `${name}=${this.#contents(object)}`);
    return [...parts, ...this.#vectorReaders.map((read) => read())].join(' ');
  }

  #watch(name, object) {
    // Reading a global or table of a type that JavaScript lacks throws.
    if (typeof object === 'object' && attempt(() => this.#contents(object)) !== undefined)
      this.#objects.push([name, object]);
    return object;
  }

  #all(kind) {
    return this.#objects.filter(([, object]) => object instanceof kind);
  }

  #contents(object) {
    if (object instanceof WebAssembly.Memory) return fingerprint(Buffer.from(object.buffer));
    if (object instanceof WebAssembly.Global) return this.show(object.value);
    if (!(object instanceof WebAssembly.Table)) return '';
    const index = attempt(() => object.get(0n)) === undefined ? Number : BigInt;
    return this.show(
      Array.from({ length: Number(object.length) }, (_, slot) => attempt(() => object.get(index(slot)))),
    );
  }

  #importedFunction(name) {
    const behaviours = {
      next: () => Number(this.#random.integer(32)),
      pair: (value) => [value ^ 5, this.#random.integer(64)],
      poke: () => this.#poke(),
      grow: () => this.#all(WebAssembly.Memory).forEach(([, memory]) => attempt(() => memory.grow(1))),
      maybe_throw: (value) => this.#maybeThrow(value),
      reenter: (value) => this.#reenter(value),
    };
    return (...values) => {
      const count = this.events.length;
      if (count < MAX_EVENTS)
        this.events.push(`${name}(${this.show(values)}) ${count < SNAPSHOTS ? this.state() : ''}`);
      return behaviours[name]?.(...values);
    };
  }

  #poke() {
    for (const [, { buffer }] of this.#all(WebAssembly.Memory)) {
      const words = new Int32Array(buffer).subarray(0, 32);
      words.forEach((_, index) => (words[index] = this.#random.bits()));
    }
    for (const [name, global] of this.#all(WebAssembly.Global)) {
      if (name !== 'fuel' && ['number', 'bigint'].includes(typeof global.value)) attempt(() => global.value++);
    }
  }

  #maybeThrow(value) {
    const choice = this.#random.below(4);
    const [[, tag] = []] = this.#all(WebAssembly.Tag).filter(([name]) => name === 'tag');
    if (choice === 0 && tag) throw new WebAssembly.Exception(tag, [value]);
    if (choice <= 1) throw new HostError();
  }

  #reenter(value) {
    if (this.#entered || !this.#exports.callback) return value;
    this.#entered = true;
    return this.#exports.callback(value);
  }
}

/** An exception that is foreign to the module. */
export class HostError extends Error {}
