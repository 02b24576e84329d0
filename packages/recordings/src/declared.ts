import { type Declared, InputError, QUANTITIES, QUANTITY_NAMES, chooseName, parseSize } from "@pmon-bench/pmon-core";

const IN_BYTES = QUANTITY_NAMES.filter((quantity) => QUANTITIES[quantity].unit === "bytes");

/** Reads `dram.read=375GB`, `dram.total=190..200GB/s` or `dma.toHost=0`. */
export function parseExpected(text: string): Declared {
  const [, name, first, second, perSecond] = /^([^=]+)=(.+?)(?:\.\.(.+?))?(\/s)?$/i.exec(text.trim()) ?? [];
  if (name === undefined || first === undefined)
    throw new InputError(
      `--expect cannot be "${text}". Write a quantity and its bytes or rate, such as dram.read=375GB or dram.total=190..200GB/s.`,
    );
  // The first of two numbers may leave its unit to the second.
  const unit = /^[\d.]+$/.test(first) ? (/[a-z]+$/i.exec(second ?? "")?.[0] ?? "") : "";
  const bytesOf = (amount: string): number => (parseFloat(amount) === 0 ? 0 : parseSize(amount));
  const [low, high] = [bytesOf(first + unit), bytesOf(second ?? first)];
  if (low > high) throw new InputError(`The range in --expect ${text} runs backwards. Write the smaller amount first.`);
  return { quantity: chooseName("quantity", name, IN_BYTES), low, high, perSecond: perSecond !== undefined };
}

export function parseMix(text: string): Declared {
  const [, reads, writes] = /^(\d+\.?\d*)\s*:\s*(\d+\.?\d*)$/.exec(text.trim()) ?? [];
  if (Number(reads) > 0) return { reads: Number(reads), writes: Number(writes) };
  throw new InputError(`--mix cannot be "${text}". Write reads to writes as DRAM sees them, such as 6:4 or 1:0.`);
}
