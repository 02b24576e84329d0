// What a platform knows about the PMUs that a kernel shows.
import { InputError } from "../errors.js";
import { coveredBits } from "../perf/bit-layout.js";
import { type Pmu, pmuFamily } from "../perf/pmu.js";
import { parsePerfEvent } from "../perf/event-syntax.js";
import type { ResolvedEvent } from "../perf/resolve-event.js";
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

/** One box of each of a platform's kinds and of `others`, for encoding without the host. */
export function standInPmus({ pmus = {} }: Platform, others: readonly string[] = []): Pmu[] {
  return [...new Set([...Object.keys(pmus), ...others])].map((name) => ({
    name,
    otherName: null,
    type: -1,
    cpumask: [0],
    cpus: null,
    formats: Object.keys(pmus[name]?.formats ?? {}).length > 0 ? (pmus[name]?.formats ?? {}) : CONTROL,
    aliases: {},
    isStandIn: true,
  }));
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
