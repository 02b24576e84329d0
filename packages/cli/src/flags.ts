// Parsers for values that only flags have. Those that experiment files share are in the engine.
import { parseNumber, shareIn } from "@pmon-bench/engine/values";
import { HIGHEST_ID, InputError, parseSize } from "@pmon-bench/pmon-core";

/** Parses a flag's value if the flag was given. */
export function given<Value>(text: string | undefined, parse: (text: string) => Value): Value | undefined {
  return text === undefined ? undefined : parse(text);
}

/** The flag that Commander stores under this key. */
export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** "auto" leaves the size to the library. */
export function parseSizeOrAuto(text: string): number | undefined {
  return text === "auto" ? undefined : parseSize(text);
}

export function parseSeconds(text: string): number {
  return parseNumber("--seconds", text, { least: 0.001, most: 3600 });
}

export function parseLatency(text: string): number {
  return parseNumber("--latency", text.replace(/\s*ns$/i, ""), { least: 1, most: 1e6 });
}

export function parseId(option: string, text: string): number {
  return parseNumber(option, text, { least: 0, most: HIGHEST_ID, whole: true });
}

/** A share above 1 needs a percent sign, since a bare 30 is more likely a slip than 3000%. */
export function parseShare(option: string, text: string, most: number): number {
  const share = shareIn(text);
  if (share > 0 && share <= (text.includes("%") ? most : 1)) return share;
  throw new InputError(`${option} cannot be "${text}". Give a share such as 70% or 0.7.`);
}

export function parseRate(text: string): number {
  const size = /^\s*([\d.]+\s*[kmgt]i?b)\s*(\/\s*s(ec)?)?\s*$/i.exec(text)?.[1];
  // Gb/s means bits and is 8 times smaller, so it is refused.
  if (size !== undefined && !/[KMGT]i?b$/.test(size)) return parseSize(size);
  throw new InputError(`"${text}" is no rate. Write bytes per second with a unit, such as 12GB/s.`);
}
