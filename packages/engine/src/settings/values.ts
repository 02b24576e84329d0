import {
  GiB,
  HIGHEST_ID,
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
export function shareIn(text: string): number {
  const [, digits, percent] = /^(\d+\.?\d*|\.\d+)\s*(%?)$/.exec(text.trim()) ?? [];
  return Number(digits) / (percent ? 100 : 1);
}

export function parseTolerance(text: string, name = "tolerance"): number {
  const share = shareIn(text);
  if (share > 0 && share < 1) return share;
  throw new InputError(`The ${name} cannot be "${text}". Give a share above 0 and below 1, such as 5% or 0.05.`);
}
