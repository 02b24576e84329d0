// Narrows events by the user's patterns.
import { InputError } from "@pmon-bench/pmon-core";
import type { SearchSettings } from "./options.js";

type Patterns = Pick<SearchSettings, "events" | "exclude">;

/** Commas separate patterns, except where they may belong to an event's terms or settings. */
const split = (patterns: readonly string[]): string[] =>
  patterns.flatMap((text) => (/[/{=]/.test(text) ? text : text.split(",").map((part) => part.trim()))).filter(Boolean);

function matches(names: readonly string[], pattern: string): boolean {
  const parts = pattern.toLowerCase().split("*");
  return names.some((name) => {
    const text = name.toLowerCase();
    let from = 0;
    return parts.every((part) => {
      const at = text.indexOf(part, from);
      from = at + part.length;
      return at >= 0;
    });
  });
}

export function isExcluded(names: readonly string[], { exclude }: Pick<Patterns, "exclude">): boolean {
  return split(exclude).some((pattern) => matches(names, pattern));
}

/** A pattern that matches nothing is refused, since it is probably misspelt. `hint` says where the names can be seen. */
export function checkPatterns(names: readonly string[], patterns: readonly string[], hint: string): void {
  const idle = split(patterns).find((pattern) => !matches(names, pattern));
  if (idle !== undefined) throw new InputError(`No event matches "${idle}". ${hint}`);
}

export function isWanted(names: readonly string[], patterns: Patterns): boolean {
  const wanted = split(patterns.events);
  return (wanted.length === 0 || wanted.some((pattern) => matches(names, pattern))) && !isExcluded(names, patterns);
}
