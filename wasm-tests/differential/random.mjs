// Seeded random choices, so that a seed names one module and one run of it for ever.

export class Random {
  #state;

  constructor(seed) {
    this.#state = Math.imul(seed, 0x2c1b3c6d) >>> 0;
  }

  /** 32 random bits: a counter passed through an integer hash. */
  bits() {
    this.#state = (this.#state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return (mixed ^ (mixed >>> 16)) >>> 0;
  }

  below(limit) {
    return this.bits() % limit;
  }

  between(low, high) {
    return low + this.below(high - low + 1);
  }

  percent(chance) {
    return this.below(100) < chance;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  /** One of `items`, in proportion to `weightOf`; undefined if all weigh nothing. */
  weighted(items, weightOf) {
    const weights = items.map(weightOf);
    let rest = (this.bits() / 2 ** 32) * weights.reduce((sum, weight) => sum + weight, 0);
    return items.find((_, index) => (rest -= weights[index]) < 0);
  }

  list(low, high, make) {
    return Array.from({ length: this.between(low, high) }, (_, index) => make(index));
  }

  /** A signed integer of `width` bits, as a BigInt, drawn mostly from where arithmetic has edges. */
  integer(width) {
    const power = 1n << BigInt(this.percent(60) ? this.pick([7, 8, 15, 16, 31, 32, width - 1]) : this.below(width));
    const any = (BigInt(this.bits()) << 32n) | BigInt(this.bits());
    const small = BigInt(this.below(9));
    const shift = BigInt(this.below(width + 2));
    return BigInt.asIntN(
      width,
      this.pick([0n, 1n, -1n, small, small, small, -small, shift, power, power - 1n, -power, power + 1n, any]),
    );
  }

  float() {
    const edges = [
      0,
      -0,
      1,
      -1,
      0.5,
      -0.5,
      1.5,
      2,
      2 ** 31,
      -(2 ** 31),
      2 ** 32,
      2 ** 63,
      1e-42,
      3e38,
      Infinity,
      -Infinity,
      NaN,
    ];
    return this.percent(70) ? this.pick(edges) : (this.bits() | 0) / 4096;
  }
}
