import { InputError } from "./errors.js";

export const KiB = 2 ** 10;
export const MiB = 2 ** 20;
export const GiB = 2 ** 30;

const PREFIXES = "kmgtp";

/** Reads `2GB` (10^9), `2 GiB` (2^30), `512m` (a lone letter is binary, as in fio) or a plain number of bytes. */
export function parseSize(text: string): number {
  const [, digits, prefix, suffix] =
    /^(\d+\.?\d*|\.\d+)\s*(?:([kmgtp])(ib?|b)?|b)?$/.exec(text.trim().toLowerCase()) ?? [];
  const power = prefix === undefined ? 0 : PREFIXES.indexOf(prefix) + 1;
  const bytes = Math.round(Number(digits) * (suffix === "b" ? 1000 : 1024) ** power);
  if (!(bytes > 0)) {
    throw new InputError(`"${text}" is not a size. Write a positive number and a unit, such as 64KiB, 512MiB or 2GB.`);
  }
  return bytes;
}

/** Three significant digits, with no exponent and no trailing zeros. */
export function formatNumber(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  return formatFixed(value, size >= 100 || size === 0 ? 0 : Math.min(100, 2 - Math.floor(Math.log10(size))));
}

/** With commas between thousands and no trailing zeros. Intl takes many times as long, and `pmon stat` should be light. */
export function formatFixed(value: number, decimals: number): string {
  const text = Math.abs(value) < 1e21 ? value.toFixed(decimals) : BigInt(value).toString();
  const point = text.indexOf(".");
  if (point < 0) return groupDigits(text);
  return groupDigits(text.slice(0, point)) + text.slice(point).replace(/\.?0*$/, "");
}

export function groupDigits(digits: string): string {
  let [end, tail] = [digits.length, ""];
  for (const first = digits.startsWith("-") ? 4 : 3; end > first; end -= 3)
    tail = `,${digits.slice(end - 3, end)}${tail}`;
  return digits.slice(0, end) + tail;
}

/** Sizes are binary, as caches and pages are. */
export function formatSize(bytes: number): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${formatNumber(bytes / 1024 ** power)} ${units[power] ?? ""}`;
}

/** Rates are decimal, as STREAM and memory data sheets give them. */
export function formatRate(bytesPerSecond: number): string {
  return `${formatNumber(bytesPerSecond / 1e9)} GB/s`;
}

/** Reads `90`, `90s`, `5m` or `1.5 h`. */
export function parseDuration(text: string): number {
  const [, digits, unit = "s"] =
    /^(\d+\.?\d*|\.\d+)\s*(?:(s)(?:ec(?:ond)?s?)?|(m)(?:in(?:ute)?s?)?|(h)(?:ours?)?)?$/
      .exec(text.trim().toLowerCase())
      ?.filter(Boolean) ?? [];
  const seconds = Number(digits) * 60 ** "smh".indexOf(unit);
  if (!(seconds > 0))
    throw new InputError(`"${text}" is not a time. Write a positive number and s, m or h, such as 90s or 5m.`);
  return seconds;
}

export function formatDuration(seconds: number): string {
  return seconds < 120 ? `${formatNumber(Math.ceil(seconds))} s` : `${formatNumber(Math.ceil(seconds / 6) / 10)} min`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : /(x|s)$/.test(noun) ? "es" : "s"}`;
}
