/** Collects warnings, and gives each kind once however often it recurs. */
export class Notes {
  readonly #byKind = new Map<string, { text: string; cases: number }>();

  add(kind: string, text: string = kind): void {
    if (!this.#byKind.has(kind)) this.#byKind.set(kind, { text, cases: 1 });
  }

  /** For a warning about one line of many. The first case is shown, with the number of cases. */
  addCase(kind: string, text: string | (() => string)): void {
    const known = this.#byKind.get(kind);
    if (known) known.cases++;
    else this.add(kind, typeof text === "string" ? text : text());
  }

  list(): string[] {
    return [...this.#byKind.values()].map(({ text, cases }) =>
      cases > 1 ? `${text} There are ${cases} such cases.` : text,
    );
  }
}
