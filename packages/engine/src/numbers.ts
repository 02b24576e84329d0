import {
  CHANNEL_BYTES,
  GiB,
  HIGHEST_ID,
  type Host,
  InputError,
  type MemoryPlace,
  SECTOR_BYTES,
  chooseName,
  parseSize,
} from "@pmon-bench/pmon-core";

interface Bounds {
  least: number;
  most: number;
  whole?: boolean;
}

export function parseNumber(option: string, text: string, { least, most, whole = false }: Bounds): number {
  const value = text.trim() === "" ? NaN : Number(text);
  if (value >= least && value <= most && (!whole || Number.isInteger(value))) return value;
  throw new InputError(
    `${option} cannot be "${text}". Give a ${whole ? "whole " : ""}number from ${least} to ${most}.`,
  );
}

export const MOST_CHAINS = 256;
export const MOST_QUEUED = 4096;

export function parseId(option: string, text: string): number {
  return parseNumber(option, text, { least: 0, most: HIGHEST_ID, whole: true });
}

export type ThreadChoice = number | "cores" | "all" | "sweep";

export function parseThreads(text: string): ThreadChoice {
  if (/^\s*[a-z]/i.test(text)) return chooseName("thread count", text, ["cores", "all", "sweep"] as const);
  return parseNumber("threads", text, { least: 1, most: HIGHEST_ID, whole: true });
}

export function parseMemoryPlace(text: string): MemoryPlace {
  if (/^interleaved?$/i.test(text.trim())) return "interleaved";
  if (/^\d{1,5}$/.test(text.trim())) return Number(text);
  throw new InputError(`"${text}" is no place for memory. Give a NUMA node's number, or interleaved.`);
}

export function parseBlockSize(text: string): number {
  const bytes = parseSize(text);
  if (bytes % SECTOR_BYTES === 0 && bytes <= GiB) return bytes;
  throw new InputError(`A block cannot be "${text}". Give a multiple of 512 bytes up to 1GiB, such as 4KiB or 1MiB.`);
}

/** Reads `5%` or `0.05`. */
function shareIn(text: string): number {
  const [, digits, percent] = /^(\d+\.?\d*|\.\d+)\s*(%?)$/.exec(text.trim()) ?? [];
  return Number(digits) / (percent ? 100 : 1);
}

export function parseTolerance(text: string, name = "tolerance"): number {
  const share = shareIn(text);
  if (share > 0 && share < 1) return share;
  throw new InputError(`The ${name} cannot be "${text}". Give a share above 0 and below 1, such as 5% or 0.05.`);
}

/** Above 1 it takes a percent sign, since 30 is more likely a slip than 3000%. */
export function parseShare(option: string, text: string, most: number): number {
  const share = shareIn(text);
  if (share > 0 && share <= (text.includes("%") ? most : 1)) return share;
  throw new InputError(`${option} cannot be "${text}". Give a share such as 70% or 0.7.`);
}

export function parseRate(text: string): number {
  const size = /^\s*([\d.]+\s*[kmgt]i?b)\s*(\/\s*s(ec)?)?\s*$/i.exec(text)?.[1];
  // Gb/s is a network's unit, and 8 times less.
  if (size !== undefined && !/[KMGT]i?b$/.test(size)) return parseSize(size);
  throw new InputError(`"${text}" is no rate. Write bytes a second with a unit, such as 12GB/s.`);
}

/** Reads `307GB/s`, or channels and their speed as in `16xDDR5-4800`. */
export function parseDimmPeak(text: string): NonNullable<Host["dimmPeak"]> {
  const [, channels, speed] = /^([1-9]\d*)\s*[x×]\s*(?:[a-z]+\d?-)?([1-9]\d{2,4})$/i.exec(text.trim()) ?? [];
  if (channels === undefined) return { bytesPerSecond: parseRate(text), basis: "as given" };
  return {
    bytesPerSecond: Number(channels) * Number(speed) * 1e6 * CHANNEL_BYTES,
    basis: `${channels} channels at ${speed ?? ""} MT/s, as given`,
  };
}
