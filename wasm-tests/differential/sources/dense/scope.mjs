// What the generator knows while it writes one function. Code is text in stack order.

export const INTEGERS = ['i32', 'i64'];
export const widthOf = (type) => Number(type.slice(1));

/** Follows a constant that a near-duplicate of the function may change without harm. */
export const VARIABLE = '(;variable;)';

export class Scope {
  /** `{ index, type, reserved }`; a reserved local belongs to one loop or handler. */
  locals = [];
  /** The labels that may be jumped to, as `{ name, types }`. */
  labels = [];
  loopDepth = 0;
  #labelCount = 0;
  #jumps = 0;
  #written = new Map();

  /** `productions` maps 'statement' and 'expression' to lists of `{ weight, feature, write }`. */
  constructor(module, signature, productions) {
    Object.assign(this, { module, signature, productions, random: module.random, budget: module.functionSize });
    signature.parameters.forEach((type) => this.addLocal(type));
  }

  addLocal(type, reserved = false) {
    this.locals.push({ index: this.locals.length, type, reserved });
    return this.locals.length - 1;
  }

  #local(type, allowed) {
    const candidates = this.locals.filter((local) => local.type === type && allowed(local));
    return candidates.length > 1 || (candidates.length && this.random.percent(70))
      ? this.random.pick(candidates).index
      : this.addLocal(type);
  }

  get(type) {
    return `local.get ${this.#local(type, () => true)}`;
  }

  writable(type) {
    return this.#local(type, (local) => !local.reserved);
  }

  anyType() {
    return this.random.pick(this.module.types);
  }

  integer(type) {
    const { random, module } = this;
    const value = random.percent(35)
      ? random.pick(module.constants) + BigInt(random.pick([0, 0, 0, 1, -1]))
      : random.integer(widthOf(type));
    return BigInt.asIntN(widthOf(type), value);
  }

  constant(type) {
    if (INTEGERS.includes(type)) return `${type}.const ${this.integer(type)} ${VARIABLE}`;
    if (type === 'v128') return `v128.const i64x2 ${this.integer('i64')} ${this.integer('i64')}`;
    const value = this.random.float();
    const nan = this.random.pick(['nan', '-nan', 'nan:0x1']);
    return `${type}.const ${Object.is(value, -0) ? '-0' : String(value).replace('Infinity', 'inf').replace('NaN', nan)}`;
  }

  leaf(type) {
    return this.random.percent(70) ? this.get(type) : this.constant(type);
  }

  value(type, depth = this.random.between(1, 3)) {
    if (depth <= 0 || this.budget <= 0) return this.leaf(type);
    return this.#writeOrRepeat(type, 15, () => this.#produce('expression', type, depth - 1) ?? this.leaf(type));
  }

  values(types, depth) {
    return types.map((type) => this.value(type, depth)).join(' ');
  }

  /** Tests of a few locals against a few constants, so that one condition often decides another. */
  condition(depth = 1) {
    const { random } = this;
    const test = this.#writeOrRepeat('condition', 25, () => {
      const type = random.pick(this.module.types.filter((candidate) => INTEGERS.includes(candidate)));
      const comparison = `${type}.${random.pick(['eq', 'ne', 'lt_s', 'lt_u', 'gt_s', 'gt_u', 'le_s', 'le_u', 'ge_s', 'ge_u'])}`;
      return random.pick([
        () => `${this.get(type)} ${this.constant(type)} ${comparison}`,
        () => `${this.get(type)} ${this.leaf(type)} ${comparison}`,
        () => `${this.value(type, depth)} ${this.leaf(type)} ${comparison}`,
        () => `${this.get('i32')} ${this.constant('i32')} i32.and`,
        () => this.value('i32', depth),
      ])();
    });
    return random.percent(20) ? `${test} i32.eqz` : test;
  }

  statement() {
    return this.#writeOrRepeat('statement', 12, () => this.#produce('statement') ?? 'nop');
  }

  statements(most = 3) {
    return this.random.list(1, most, () => (this.budget > 0 ? this.statement() : '')).join('\n');
  }

  newLabel() {
    return `$label${this.#labelCount++}`;
  }

  /** Calls `write(name)` with a new label, taking `types`, open to jumps. */
  withLabel(types, write) {
    const name = this.newLabel();
    this.labels.push({ name, types });
    const code = write(name);
    this.labels.pop();
    return code;
  }

  /** A label to jump to that `accepts`, or undefined. */
  target(accepts = () => true) {
    const candidates = this.labels.filter(accepts);
    this.#jumps++;
    return candidates.length ? this.random.pick(candidates) : undefined;
  }

  #produce(kind, ...parameters) {
    this.budget--;
    for (let attempt = 0; attempt < 8; attempt++) {
      const production = this.random.weighted(
        this.productions[kind],
        ({ weight, feature }) => weight * this.module.emphasis(feature),
      );
      const code = production.write(this, ...parameters);
      if (code) return code;
    }
    return undefined;
  }

  /** Code without jumps fits anywhere, so it is kept to be written again. */
  #writeOrRepeat(kind, chance, write) {
    const earlier = this.#written.get(kind) ?? [];
    if (earlier.length && this.random.percent(chance)) return this.random.pick(earlier);
    const jumps = this.#jumps;
    const code = write();
    if (jumps === this.#jumps && code.length < 400) this.#written.set(kind, [...earlier, code]);
    return code;
  }
}

export const sameTypes = (left, right) => left.join() === right.join();
export const blockType = (parameters, results) => `(param ${parameters.join(' ')}) (result ${results.join(' ')})`;
