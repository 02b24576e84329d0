// What a platform knows about the PMUs that a kernel shows.
import { elementAt, unique } from "../collections.js";
import { type NamedEvent, type Pmu, matchPmus, pmuFamily } from "../perf/pmu.js";
import { parsePerfEvent } from "../perf/event-syntax.js";
import { type BoxEvent, type ResolvedEvent, isGenericPmu } from "../perf/resolve-event.js";
import { nominalPmus } from "../uncore/perf-notation.js";
import type { Platform, PmuDesign } from "./definition.js";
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

/** A box's kind by the name that a kernel gives it when it knows the processor. */
function realFamily({ name, otherName }: Pick<Pmu, "name" | "otherName">): string {
  return pmuFamily(isGenericPmu(name) ? (otherName ?? name) : name);
}

/** An event's first box: what is opened on it, its PMU, and what the platform knows of its kind. */
export interface DescribedBox {
  words: BoxEvent;
  family: string;
  formats: Pmu["formats"];
  design: PmuDesign | undefined;
}

export function describeBox(
  { boxes }: ResolvedEvent,
  platform: Platform | undefined,
  pmus: readonly Pmu[],
): DescribedBox {
  const words = elementAt(boxes, 0);
  const pmu = pmus.find(({ name }) => name === words.pmu);
  const family = pmu ? realFamily(pmu) : words.pmu;
  return { words, family, formats: pmu?.formats ?? {}, design: platform?.pmus?.[family] };
}

/** Marks the events of the boxes that Linux has no PMU for, unless `pmus` shows that this kernel has one. */
export function markLacked(
  events: readonly NamedEvent[],
  platform: Platform | undefined,
  pmus: readonly Pmu[],
): NamedEvent[] {
  const lacked = (platform?.lackedPmus ?? []).filter((name) => matchPmus(name, pmus).length === 0);
  return events.map((event) => {
    if (!lacked.includes(event.pmu)) return event;
    const box = event.pmu.replace("uncore_", "").toUpperCase();
    return {
      ...event,
      unsupported: `Linux's uncore driver has no PMU for this processor's ${box} box, and no setting adds one.`,
    };
  });
}

/** Warnings of the kernel's known faults that touch an event. */
export function kernelFaultsOf(event: ResolvedEvent, platform: Platform | undefined, pmus: readonly Pmu[]): string[] {
  const { text, boxes, scale, source } = event;
  const { words, family } = describeBox(event, platform, pmus);
  const bare = parsePerfEvent(text).terms.flatMap(({ key, value }) => (value === null ? key.toLowerCase() : []));
  return (platform?.kernelFaults ?? []).flatMap(
    ({ pmu, alias, rightConfig, rightScale, wrongBoxCount, besidePmu, text: fault }) => {
      if (family !== pmu) return [];
      if (besidePmu !== undefined)
        return matchPmus(besidePmu, pmus).some(({ isStandIn }) => !isStandIn) ? `${pmu}: ${fault}` : [];
      if (alias === undefined) return boxes.length === wrongBoxCount ? `${pmu}: ${fault}` : [];
      const isRight = words.config === BigInt(rightConfig ?? -1) || Math.abs(scale / (rightScale ?? NaN) - 1) < 1e-6;
      return bare.some((word) => word.replace(/\d+$/, "") === alias) && !isRight ? `${source} is wrong. ${fault}` : [];
    },
  );
}
