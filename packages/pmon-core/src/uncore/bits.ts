import type { Bits } from "./definitions.js";

export function maskOf([high, low]: Bits): bigint {
  return ((1n << BigInt(high - low + 1)) - 1n) << BigInt(low);
}

export function getBits(word: bigint, bits: Bits): bigint {
  return (word & maskOf(bits)) >> BigInt(bits[1]);
}

export function setBits(word: bigint, bits: Bits, value: bigint): bigint {
  return (word & ~maskOf(bits)) | ((value << BigInt(bits[1])) & maskOf(bits));
}

/** The fields of a register that are not 0. */
export function fieldsOf(word: bigint, fields: Record<string, Bits>): [name: string, value: bigint][] {
  return Object.entries(fields)
    .map(([name, bits]): [string, bigint] => [name, getBits(word, bits)])
    .filter(([, value]) => value !== 0n);
}
