// Memory that is not DRAM. No quantity includes its traffic, so a warning gives it.
import { LINE_BYTES, formatNumber, formatRate, groupBy, sumOf, unique } from "@pmon-bench/pmon-core";
import type { Reading } from "./format.js";
import { plainName } from "./sources.js";
import type { Series, Tally } from "./tally.js";

export interface OtherMemory {
  name: string;
  /** Matches the name of an event or of its box. */
  mark: RegExp;
  bytesEach: number;
}

const MEMORIES: readonly OtherMemory[] = [
  // A CAS command to the HBM of a Xeon Max moves half a line.
  { name: "high-bandwidth memory (HBM)", mark: /hbm/i, bytesEach: LINE_BYTES / 2 },
  { name: "high-bandwidth memory (MCDRAM)", mark: /mcdram|\bunc_e_|(\b|_)edc_/i, bytesEach: LINE_BYTES },
  { name: "persistent memory (PMM)", mark: /pmm/i, bytesEach: LINE_BYTES },
  { name: "CXL memory", mark: /cxl/i, bytesEach: LINE_BYTES },
];

/** The ends of the names of events that count transfers. */
const TRANSFERS = {
  read: /(cas_count_(rd|read)|rpq_inserts|cmd1_rd|bandwidth_read|rxc_pack_buf_inserts_mem_data| read( data volume)?)$/,
  written: /(cas_count_(wr|write)|wpq_inserts|cmd1_wr|bandwidth_write|txc_agf_inserts_m2s_data| write( data volume)?)$/,
  "in all": /(cas_count_all|cmd1_all|bandwidth_total|(?<!read|write) data volume)$/,
};

export function otherMemoryOf({ event, box }: Pick<Reading, "event" | "box">): OtherMemory | undefined {
  return MEMORIES.find(({ mark }) => mark.test(event) || mark.test(box ?? ""));
}

const nameWithoutPmu = ({ event }: Series): string => plainName(event.replace(/^[^/]*\/|\/[a-z]*$/gi, ""));

/** Gives bytes per second, or undefined if none of the events counts such transfers. */
function rateOf(all: readonly Series[], transfers: RegExp, { bytesEach }: OtherMemory): number | undefined {
  const rates = [...groupBy(all, nameWithoutPmu)]
    .filter(([name]) => transfers.test(name))
    .map(([, boxes]) => sumOf(boxes, (box) => (box.total * (box.bytesPerUnit || bytesEach)) / box.seconds));
  // Events of different names count the same transfers, so they are not summed.
  return rates.length > 0 ? Math.max(...rates) : undefined;
}

export function noteOtherMemory(counted: readonly Series[], { notes, seconds, knowsSeconds }: Tally): void {
  for (const [memory, all] of groupBy(counted, ({ otherMemory }) => otherMemory)) {
    // pcm-memory prints rows of zeros for any kind of memory that the processor supports.
    if (!memory || all.every(({ total }) => total === 0)) continue;
    const amounts = Object.entries(TRANSFERS).flatMap(([direction, transfers]) => {
      const rate = rateOf(all, transfers, memory);
      if (rate === undefined) return [];
      return `${knowsSeconds ? formatRate(rate) : `${formatNumber((rate * seconds) / 1e9)} GB`} ${direction}`;
    });
    const scale = all.some(({ unit }) => unit === "") ? `, at ${memory.bytesEach} bytes per count` : "";
    const detail =
      amounts.length > 0
        ? `It is ${amounts.join(" and ")}${scale}.`
        : `Its events are ${unique(all.map(nameWithoutPmu)).join(", ")}.`;
    notes.add(`The traffic of ${memory.name} is not included in any quantity. ${detail}`);
  }
}
