/** Warnings, each kind once however often it recurs. */
export class Notes {
  readonly #byKind = new Map<string, { text: string; count: number }>();

  add(kind: string, text: string | (() => string) = kind): void {
    const known = this.#byKind.get(kind);
    if (known) known.count++;
    else this.#byKind.set(kind, { text: typeof text === "string" ? text : text(), count: 1 });
  }

  list(): string[] {
    return [...this.#byKind.values()].map(({ text, count }) =>
      count > 1 && text.startsWith("Line ") ? `${text} There are ${count} such cases.` : text,
    );
  }
}
