import { coveredBits } from "../perf/bit-layout.js";
import type { Pmu } from "../perf/pmu.js";
import { fieldsOf, maskOf } from "./bits.js";
import type { UncoreEvent } from "./uncore-event.js";

/**
 * Why this kernel's PMU would count something else than the event, if it would. The driver silently drops the bits that it
 * does not know, so a counter may open and still be wrong.
 */
export function whyPerfCannot({ definition, control, filters, listed }: UncoreEvent, pmu: Pmu): string | undefined {
  const { box, needs, presets } = definition;
  const [lost] = fieldsOf(control & ~coveredBits(pmu.formats, "config"), box.controlFields);
  if (lost) {
    const field = lost[0] === "ev_sel_ext" ? "the ninth event bit" : lost[0];
    return `this kernel's ${box.pmu} driver drops ${field}, and would count another event`;
  }
  for (const { name, shortName, perf } of box.filterRegisters) {
    const wanted = filters[shortName];
    if (!wanted) continue;
    if (!perf || ((wanted.value << BigInt(perf.shift)) & ~coveredBits(pmu.formats, perf.word)) !== 0n) {
      return `the kernel's ${box.pmu} driver cannot set ${name}`;
    }
    // Linux picks the filters to load from a table of events, which holds those that need them.
    const thread = box.filters.tid?.parts.reduce((bits, part) => bits | maskOf(part.bits), 0n) ?? 0n;
    if ((wanted.value & ~thread) !== 0n && !presets && (!listed || needs.length === 0)) {
      return `Linux is not known to load ${name} for this event and unit mask`;
    }
  }
  return undefined;
}
