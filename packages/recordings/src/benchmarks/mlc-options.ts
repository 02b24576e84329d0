import { GiB, KiB, MiB, type Mix } from "@pmon-bench/pmon-core";
import { READS, mixOf } from "./mix-names.js";
import { HEADINGS, type MlcTest } from "./mlc-lines.js";

/** Each option with its value, which MLC takes without a space: "-W5" gives "5" for "-W". */
export type MlcOptions = ReadonlyMap<string, string>;

/** The traffic of -Wn. MLC states it at the memory controller, where a plain store is a read and a write. */
export const MIX_OF_W: Partial<Record<string, Mix>> = {
  1: READS,
  2: mixOf(2, 1),
  3: mixOf(3, 1),
  4: mixOf(3, 2),
  5: mixOf(1, 1),
  6: mixOf(0, 1, true),
  7: mixOf(2, 1, true),
  8: mixOf(1, 1, true),
  9: mixOf(3, 1, true),
  10: mixOf(2, 1, true),
  11: mixOf(3, 1),
  12: mixOf(4, 1),
  19: mixOf(9, 1),
  21: READS,
  23: mixOf(3, 1),
  27: mixOf(2, 1, true),
};

/** Options after which a figure is no longer that of the whole server's DRAM, unless they have the `usual` value. */
const RESTRICTING: Partial<Record<string, { phrase: string; usual?: string }>> = {
  "-k": { phrase: "some CPUs only" },
  "-m": { phrase: "some CPUs only" },
  "-o": { phrase: "CPUs, memory and traffic set per thread" },
  "-a": { phrase: "a row for each CPU, not each node" },
  "-w": { phrase: "one pair of CPUs only" },
  "-i": { phrase: "memory bound to one CPU's node" },
  "-j": { phrase: "memory bound to one node" },
  "-J": { phrase: "persistent memory or mapped files" },
  "-P": { phrase: "stores flushed to persistent memory" },
  "-Q": { phrase: "stores flushed from the caches" },
  "-l": { phrase: "a stride other than 64 bytes", usual: "64" },
  "-K": { phrase: "only a part of each cache line accessed", usual: "0" },
  "-u": { phrase: "one buffer shared by all threads" },
  "-U": { phrase: "traffic to random addresses" },
  "-I": { phrase: "data checked as it is read" },
};

/** Options that leave it a test of the whole server, or whose effect is judged from their value or the output. */
const HARMLESS = new Set([
  ..."b B c C d D e E f g G h H L M n O p r R s S t T v W x X Y Z".split(" ").map((letter) => `-${letter}`),
  ..."legacy_mode full_l3_matrix".split(" ").map((name) => `--${name}`),
]);

/** Early versions have another name for one test. */
const TEST_OF_OPTION = new Map<string, MlcTest>([
  ...(Object.keys(HEADINGS) as MlcTest[]).map((test) => [`--${test}`, test] as const),
  ["--peak_bandwidth", "peak_injection_bandwidth"],
]);

export function optionsOf(text = ""): MlcOptions {
  // Word processors turn a hyphen into an en dash, and two hyphens into either dash.
  const plain = text.replace(/[\u2013\u2014](?=[a-z\d]+_)/g, "--").replace(/[\u2013\u2014]/g, "-");
  const found = plain.matchAll(/(?<!\S)(--\w+|-[A-Za-z])(?: (?=\d))?(\S*)/g);
  return new Map([...found].map(([, name = "", value = ""]) => [name, value]));
}

export function testOf(text: string | undefined): MlcTest | undefined {
  return [...optionsOf(text).keys()].map((name) => TEST_OF_OPTION.get(name)).find((test) => test !== undefined);
}

export function bufferBytesOf(options: MlcOptions): number | undefined {
  const [, digits, unit] = /^(\d+)([kmg]?)$/.exec(options.get("-b")?.toLowerCase() ?? "") ?? [];
  return digits === undefined ? undefined : Number(digits) * (unit === "g" ? GiB : unit === "m" ? MiB : KiB);
}

export function restrictionsOf(options: MlcOptions): string[] {
  return [...options].flatMap(([name, value]) => {
    if (HARMLESS.has(name) || TEST_OF_OPTION.has(name)) return [];
    const { phrase = "an option that pmon does not know", usual } = RESTRICTING[name] ?? {};
    return value === usual ? [] : [`${phrase} (${name})`];
  });
}
