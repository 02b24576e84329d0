/** A seeded random number generator, so that a simulation can be repeated. */
export class Random {
  /** The state is in a typed array, because V8 may put a 32-bit value in a plain field on the heap. */
  readonly #state = new Int32Array(1);

  constructor(seed: number) {
    this.#state[0] = Math.imul(seed + 1, 0x2545f491);
  }

  /** Returns a number from 0 up to, but not including, 1. */
  uniform(): number {
    let value = (this.#state[0] = ((this.#state[0] ?? 0) + 0x9e3779b9) | 0);
    value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
    value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
    return ((value ^ (value >>> 16)) >>> 0) / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.uniform() * limit);
  }

  exponential(mean: number): number {
    return -mean * Math.log(1 - this.uniform());
  }
}
