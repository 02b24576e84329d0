// No quantity includes the traffic of memory that is not DRAM, so a warning gives it.
import { formatNumber, formatRate, groupBy, sumOf, unique } from "@pmon-bench/pmon-core";
import type { OtherMemory } from "./other-memory.js";
import { plainName } from "./sources.js";
import type { Series, Tally } from "./tally.js";

/** The ends of the names of events that count transfers. */
const TRANSFERS = {
  read: /(cas_count_(rd|read)|rpq_inserts|cmd1_rd|bandwidth_read|rxc_pack_buf_inserts_mem_data| read( data volume)?)$/,
  written: /(cas_count_(wr|write)|wpq_inserts|cmd1_wr|bandwidth_write|txc_agf_inserts_m2s_data| write( data volume)?)$/,
  "in all": /(cas_count_all|cmd1_all|bandwidth_total|(?<!read|write) data volume)$/,
};

const nameWithoutPmu = ({ event }: Series): string => plainName(event.replace(/^[^/]*\/|\/[a-z]*$/gi, ""));

/** Gives bytes per second, or undefined if none of the events counts such transfers. */
function rateOf(all: readonly Series[], transfers: RegExp, { bytesEach }: OtherMemory): number | undefined {
  const rates = [...groupBy(all, nameWithoutPmu)]
    .filter(([name]) => transfers.test(name))
    .map(([, boxes]) => sumOf(boxes, (box) => (box.total * (box.bytesPerUnit || bytesEach)) / box.seconds));
  // Events of different names count the same transfers, so they are not summed.
  return rates.length > 0 ? Math.max(...rates) : undefined;
}

export function noteOtherTraffic(counted: readonly Series[], { notes, seconds, knowsSeconds }: Tally): void {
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
