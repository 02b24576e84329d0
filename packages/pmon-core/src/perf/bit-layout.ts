import { HostError, InputError } from "../errors.js";
import { parseIdList } from "../id-list.js";

export const CONFIG_WORDS = ["config", "config1", "config2"] as const;

/** The three words of `perf_event_attr` that select an event. */
export type EventConfig = Record<(typeof CONFIG_WORDS)[number], bigint>;

export function hex(value: bigint | number): string {
  return `0x${value.toString(16)}`;
}

/** Linux describes the PCU's occ_edge as 38 bits that overlap the other fields, though its driver takes bit 31. */
function corrected(field: string, layout: string): string {
  return field.toLowerCase() === "occ_edge" && layout.trim() === "config:14-51" ? "config:31" : layout.trim();
}

/** The bits of a word that some field of a PMU covers. */
export function coveredBits(formats: Record<string, string>, word: keyof EventConfig): bigint {
  return Object.entries(formats)
    .map(([field, layout]) => corrected(field, layout).split(":"))
    .flatMap(([name, ranges = ""]) => (name === word ? (parseIdList(ranges) ?? []) : []))
    .reduce((bits, bit) => bits | (1n << BigInt(bit)), 0n);
}

function parseLayout(field: string, layout: string): { word: keyof EventConfig; bits: number[] } {
  const [name, ranges = ""] = corrected(field, layout).split(":");
  const word = CONFIG_WORDS.find((candidate) => candidate === name);
  const bits = parseIdList(ranges);
  if (word === undefined || !bits?.length || bits.some((bit) => bit > 63)) {
    throw new HostError(`The kernel lays out "${field}" as "${layout}", which pmon cannot set. Leave the field out.`);
  }
  return { word, bits };
}

/** Sets a field. Its value fills the layout's bits from the lowest up, across any gaps. */
export function setField(config: EventConfig, field: string, layout: string, value: bigint): EventConfig {
  const { word, bits } = parseLayout(field, layout);
  const largest = (1n << BigInt(bits.length)) - 1n;
  if (value > largest) {
    throw new InputError(
      `${field}=${hex(value)} does not fit its ${bits.length} bits. The largest value is ${hex(largest)}.`,
    );
  }
  let result = config[word];
  bits.forEach((bit, index) => {
    result = (result & ~(1n << BigInt(bit))) | (((value >> BigInt(index)) & 1n) << BigInt(bit));
  });
  return { ...config, [word]: result };
}
