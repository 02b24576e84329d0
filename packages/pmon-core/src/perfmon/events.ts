// Intel's uncore event files.
import { InputError } from "../errors.js";
import { hex } from "../perf/bit-layout.js";
import type { NamedEvent } from "../perf/pmu.js";

type Entry = Partial<Record<string, unknown>>;

const PMU_OF_UNIT: Partial<Record<string, string>> = {
  cbo: "cbox",
  sbo: "sbox",
  "qpi ll": "qpi",
  "upi ll": "upi",
  mchbm: "hbm",
  ncu: "clock",
};
const FIXED_COUNTER = 0xffn;

export function textIn(entry: Entry, key: string): string {
  const value = entry[key];
  return typeof value === "string" || typeof value === "number" ? String(value).trim() : "";
}

/** A file's list, whether it stands alone or under `key`. */
export function entriesIn(document: unknown, key: string, file: string): Entry[] {
  const list: unknown = Array.isArray(document) ? document : (document as Entry | null)?.[key];
  if (Array.isArray(list) && list.every((entry) => typeof entry === "object" && entry !== null)) return list as Entry[];
  throw new InputError(`${file} has no list of ${key}. Give a checkout of intel/perfmon.`);
}

/** Linux numbers the free-running counters by kind and index, and Intel's files tell those only by the name. */
function freeRunningMask(name: string): number | undefined {
  const [, direction, port] = /BANDWIDTH_(IN|OUT)\.PART(\d)/.exec(name) ?? [];
  if (direction !== undefined) return (direction === "IN" ? 0x20 : 0x30) + Number(port);
  if (/CLOCKTICKS|TOTAL_REQCOUNT/.test(name)) return 0x10;
  return name.includes("RDCAS") ? 0x20 : name.includes("WRCAS") ? 0x30 : undefined;
}

/** `portBits` is the width of the IIO's port mask, above which its traffic-class mask lies. */
function eventOf(entry: Entry, portBits: number, renamed: Partial<Record<string, string>>): NamedEvent {
  const [name, unit, counter] = [
    textIn(entry, "EventName"),
    textIn(entry, "Unit").toLowerCase(),
    textIn(entry, "Counter"),
  ];
  const number = (key: string): bigint => {
    const text = textIn(entry, key);
    if (/^(0x[\da-f]+|\d+)$/i.test(text)) return BigInt(text);
    if (/^(na|null|tbd|)$/i.test(text)) return 0n;
    throw new InputError(`Its ${key} is "${text}", which is no number.`);
  };
  const pmu = `uncore_${renamed[unit] ?? PMU_OF_UNIT[unit] ?? unit.replaceAll(" ", "_")}`;
  const described = { name, pmu, description: textIn(entry, "BriefDescription"), isPublished: true };
  const kind = textIn(entry, "CounterType").toUpperCase();
  try {
    if (kind === "FIXED" || counter.toUpperCase() === "FIXED")
      return { ...described, terms: `config=${hex(FIXED_COUNTER)}` };
    if (kind === "FREERUN") {
      const umask = number("EventCode") === FIXED_COUNTER ? number("UMask") : freeRunningMask(name);
      if (umask === undefined) throw new InputError("Its name does not tell which free-running counter it is.");
      const box = /^UNC_MC(\d)_/.exec(name)?.[1];
      const freeRunning = pmu.includes("free_running")
        ? pmu
        : `${pmu}_free_running${box === undefined ? "" : `_${box}`}`;
      return { ...described, pmu: freeRunning, terms: `config=${hex(FIXED_COUNTER | (BigInt(umask) << 8n))}` };
    }
    const ports = (number("PortMask") << 36n) | (number("FCMask") << BigInt(36 + portBits));
    const control =
      (number("EdgeDetect") << 18n) |
      (number("ExtSel") << 21n) |
      (number("Invert") << 23n) |
      (number("CounterMask") << 24n);
    // Where an event has port masks, UMaskExt repeats or contradicts them.
    const config = number("EventCode") | (number("UMask") << 8n) | control | (ports || number("UMaskExt") << 32n);
    const filter = textIn(entry, "Filter");
    const config1 = number("FILTER_VALUE") << (/filter0/i.test(filter) ? 0n : 32n);
    const needsFilter = config1 === 0n && /filter|match/i.test(filter);
    return {
      ...described,
      terms: `config=${hex(config)}${config1 === 0n ? "" : `,config1=${hex(config1)}`}`,
      counters: /^\d+(, ?\d+)*$/.test(counter) ? counter.split(",").map(Number) : undefined,
      filter: needsFilter ? filter : undefined,
    };
  } catch (error) {
    if (error instanceof InputError) return { ...described, terms: "", unsupported: error.message };
    throw error;
  }
}

/** `folder` is the platform's in the checkout, such as SKX. */
export function readPerfmonEvents(document: unknown, file: string, folder: string): NamedEvent[] {
  const portBits = ["SKX", "CLX"].includes(folder) ? 8 : 12;
  const renamed = ["GNR", "SRF", "CWF"].includes(folder) ? { mdf: "mdf_sbo" } : {};
  return entriesIn(document, "Events", file)
    .filter((entry) => textIn(entry, "EventName") !== "" && textIn(entry, "Unit") !== "")
    .map((entry) => eventOf(entry, portBits, renamed));
}
