// What a platform knows about the PMUs that a kernel shows.
import { elementAt, unique } from "../collections.js";
import { InputError } from "../errors.js";
import { coveredBits } from "../perf/bit-layout.js";
import { type Pmu, matchPmus, pmuFamily } from "../perf/pmu.js";
import { parsePerfEvent } from "../perf/event-syntax.js";
import type { ResolvedEvent } from "../perf/resolve-event.js";
import type { Constraints } from "../schedule/counters.js";
import { nominalPmus } from "../uncore/perf-notation.js";
import type { Platform } from "./definition.js";
import { CONTROL } from "./intel.js";

/** Gives each `uncore_type_N` box its real name as well. */
export function nameDiscovered(pmus: readonly Pmu[], platform: Platform | undefined): Pmu[] {
  return pmus.map((pmu) => {
    const [, type, box = ""] = /^uncore_type_(\d+)(_\d+)?$/.exec(pmu.name) ?? [];
    const family = Object.entries(platform?.pmus ?? {}).find(
      ([, { discoveredAs }]) => discoveredAs === Number(type),
    )?.[0];
    return family === undefined ? pmu : { ...pmu, otherName: family + box };
  });
}

/** PMUs for encoding without the host: those of the platform's boxes, and one for each of `others`. */
export function standInPmus({ pmus = {}, catalogue }: Platform, others: readonly string[] = []): Pmu[] {
  // Intel's files, which name the others, set bits that the register definitions have no field for.
  const defined = nominalPmus(catalogue?.boxes ?? []).map((pmu) => ({ ...pmu, isStandIn: others.length > 0 }));
  const names = unique([...Object.keys(pmus), ...others]).filter((name) => matchPmus(name, defined).length === 0);
  const described = names.map((name) => ({
    name,
    otherName: null,
    type: -1,
    cpumask: [0],
    cpus: null,
    formats: Object.keys(pmus[name]?.formats ?? {}).length > 0 ? (pmus[name]?.formats ?? {}) : CONTROL,
    aliases: Object.fromEntries(
      Object.entries(pmus[name]?.aliases ?? {}).map(([alias, terms]) => [alias, { terms, scale: 1, unit: null }]),
    ),
    isStandIn: true,
  }));
  return [...defined, ...described];
}

const USUAL_COUNTERS = 4;
/** The codes of Intel's fixed counters, and of the cycle counter of Arm's system PMUs. */
const FIXED_COUNTER_CODES = [0xffn, 1n << 32n];
const WHOLE_WORD = (1n << 64n) - 1n;

/** Null if the platform does not describe the event's kind of box. */
export function constraintsOf(
  { boxes, named }: ResolvedEvent,
  platform: Platform | undefined,
  pmus: readonly Pmu[],
): Constraints | null {
  const { pmu, config, config1 } = elementAt(boxes, 0);
  const realName = pmu.startsWith("uncore_type_") ? pmus.find(({ name }) => name === pmu)?.otherName : pmu;
  const design = platform?.pmus?.[pmuFamily(realName ?? pmu)];
  if (!design) return null;
  const confined = Object.entries(design.onlyOn ?? {}).find(([code]) => Number(code) === Number(config & 0xffn))?.[1];
  const counters = named?.counters ?? confined ?? [...Array(design.counters ?? USUAL_COUNTERS).keys()];
  return {
    counters: FIXED_COUNTER_CODES.includes(config) ? [] : counters,
    filters: design.sharesFilter && config1 !== 0n ? { config1: { mask: WHOLE_WORD, value: config1 } } : {},
  };
}

/** Warnings of the kernel's known faults that touch an event. */
export function kernelFaultsOf(
  { text, boxes, scale, source }: ResolvedEvent,
  platform: Platform | undefined,
): string[] {
  const [first] = boxes;
  const words = parsePerfEvent(text).terms.flatMap(({ key, value }) => (value === null ? key.toLowerCase() : []));
  return (platform?.kernelFaults ?? []).flatMap(
    ({ pmu, alias, rightConfig, rightScale, wrongBoxCount, text: fault }) => {
      if (!first || pmuFamily(first.pmu) !== pmu) return [];
      if (alias === undefined) return boxes.length === wrongBoxCount ? `${pmu}: ${fault}` : [];
      const isRight = first.config === BigInt(rightConfig ?? -1) || Math.abs(scale / (rightScale ?? NaN) - 1) < 1e-6;
      return words.some((word) => word.replace(/\d+$/, "") === alias) && !isRight ? `${source} is wrong. ${fault}` : [];
    },
  );
}

/** The driver ignores a thread filter without its enable bit, and then counts every thread's requests. */
export function checkThreadFilter({ source, boxes: [box] }: ResolvedEvent, pmus: readonly Pmu[]): void {
  const { filter_tid: filter, tid_en: enable } = pmus.find(({ name }) => name === box?.pmu)?.formats ?? {};
  if (!box || filter === undefined || enable === undefined) return;
  if (
    (box.config1 & coveredBits({ filter }, "config1")) !== 0n &&
    (box.config & coveredBits({ enable }, "config")) === 0n
  )
    throw new InputError(
      `${source} sets filter_tid without tid_en, so it would count the requests of all threads. Add tid_en=1.`,
    );
}
