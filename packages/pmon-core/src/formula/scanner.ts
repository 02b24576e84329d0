import type { InputError } from "../errors.js";
import { type Place, formulaError } from "./syntax.js";

/** A cursor over a formula's text that skips white space. */
export class Scanner {
  #offset = 0;

  constructor(readonly text: string) {}

  /** The offset of the next token. */
  get at(): number {
    while (/\s/.test(this.text.charAt(this.#offset))) this.#offset++;
    return this.#offset;
  }

  get place(): Place {
    return { text: this.text, at: this.at };
  }

  get done(): boolean {
    return this.at === this.text.length;
  }

  /** Takes the next token if it is this text, or matches this sticky pattern. */
  take(token: string | RegExp): string | undefined {
    let found: string | undefined;
    if (typeof token === "string") {
      found = this.text.startsWith(token, this.at) ? token : undefined;
    } else {
      token.lastIndex = this.at;
      found = token.exec(this.text)?.[0];
    }
    this.#offset += found?.length ?? 0;
    return found;
  }

  expect(token: string | RegExp, wanted = `"${String(token)}"`): string {
    const found = this.take(token);
    if (found === undefined) throw this.unexpected(wanted);
    return found;
  }

  unexpected(wanted: string): InputError {
    const found = this.done ? "the formula ends" : `found "${/^(\w+|.)/su.exec(this.text.slice(this.at))?.[0] ?? ""}"`;
    return formulaError(this.place, `Expected ${wanted}, but ${found}.`);
  }
}
