/** A set of numbers that keeps only their low bits, so larger numbers that agree in those bits cannot be told apart. */
export class BitSet {
  readonly #words: Int32Array;
  readonly #wordMask: number;

  constructor(bits: number) {
    this.#words = new Int32Array(2 ** (bits - 5));
    this.#wordMask = this.#words.length - 1;
  }

  has(value: number): boolean {
    return ((this.#words[(value >>> 5) & this.#wordMask] ?? 0) & (1 << value)) !== 0;
  }

  add(value: number): void {
    const word = (value >>> 5) & this.#wordMask;
    this.#words[word] = (this.#words[word] ?? 0) | (1 << value);
  }

  clear(): void {
    this.#words.fill(0);
  }
}
