import { InputError } from "../errors.js";

/** `umask=3`, or a bare word: an alias, or a one-bit field to switch on. */
export interface Term {
  key: string;
  value: string | null;
}

export interface PerfEventSyntax {
  /** Null for a bare name such as `page-faults`, which is then the only term. */
  pmu: string | null;
  terms: Term[];
  /** `u` counts only user code, and `k` only the kernel. */
  modifiers: string;
}

/** Splits `a,pmu/x=1,y=2/,B with:{x,y}` at the commas between events. */
export function splitEventList(text: string): string[] {
  const events = [""];
  let insideTerms = false;
  let braces = 0;
  for (const character of text) {
    if (character === "/") insideTerms = !insideTerms;
    braces += Number(character === "{") - Number(character === "}");
    if (character === "," && !insideTerms && braces === 0) events.push("");
    else events.push((events.pop() ?? "") + character);
  }
  return events.map((event) => event.trim());
}

export function parseTerms(text: string): Term[] {
  return text
    .split(",")
    .filter((term) => term.trim() !== "")
    .map((term) => {
      const [key = "", ...value] = term.split("=");
      return { key: key.trim(), value: value.length > 0 ? value.join("=").trim() : null };
    });
}

export function parsePerfEvent(text: string): PerfEventSyntax {
  const [, pmu, terms = "", suffix = ""] = /^([\w.*-]+)\/([^/]*)\/:?([uk]*)$/.exec(text) ?? [];
  const parsed = parseTerms(terms);
  if (pmu !== undefined && parsed.length > 0) return { pmu, terms: parsed, modifiers: suffix };
  const [, name, modifiers = ""] = /^([\w.-]+)(?::([uk]+))?$/.exec(text) ?? [];
  if (name !== undefined) return { pmu: null, terms: [{ key: name, value: null }], modifiers };
  throw new InputError(
    `Cannot read the event "${text}". Write a name such as page-faults, or a PMU and its terms between two slashes, ` +
      "such as uncore_imc/cas_count_read/ or uncore_imc/event=4,umask=3/. The modifiers are :u and :k.",
  );
}
