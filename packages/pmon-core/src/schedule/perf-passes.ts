// Passes for events that go through perf_event by their codes. Left alone, the kernel would rotate what does not fit.
import { groupBy } from "../collections.js";
import { type Pmu, pmuFamily } from "../perf/pmu.js";
import type { ResolvedEvent } from "../perf/resolve-event.js";
import type { Platform, PmuDesign } from "../platforms/index.js";

const USUAL_COUNTERS = 4;
/** Intel's fixed counters, and the cycle counter of Arm's system PMUs. */
const OWN_COUNTER = [0xffn, 1n << 32n];

function countersFor({ boxes: [box], named }: ResolvedEvent, design: PmuDesign): readonly number[] {
  const code = Number((box?.config ?? 0n) & 0xffn);
  const confined = Object.entries(design.onlyOn ?? {}).find(([key]) => Number(key) === code)?.[1];
  return (
    named?.counters ?? confined ?? Array.from({ length: design.counters ?? USUAL_COUNTERS }, (_, counter) => counter)
  );
}

function fits(events: readonly ResolvedEvent[], design: PmuDesign): boolean {
  const filters = new Set(events.map(({ boxes }) => boxes[0]?.config1).filter(Boolean));
  if (design.sharesFilter && filters.size > 1) return false;
  const needs = events
    .filter(({ boxes }) => !OWN_COUNTER.includes(boxes[0]?.config ?? 0n))
    .map((event) => countersFor(event, design));
  // The most confined events choose first, as in the kernel.
  const taken = new Set<number>();
  return needs
    .sort((a, b) => a.length - b.length)
    .every((allowed) => {
      const free = allowed.find((counter) => !taken.has(counter));
      return free !== undefined && taken.add(free);
    });
}

function pack(bundles: readonly ResolvedEvent[][], design: PmuDesign): ResolvedEvent[][] {
  const passes: ResolvedEvent[][] = [];
  const place = (events: readonly ResolvedEvent[]): void => {
    const pass = passes.find((placed) => fits([...placed, ...events], design));
    if (pass) pass.push(...events);
    else passes.push([...events]);
  };
  for (const bundle of bundles) {
    const fresh = bundle.filter((event) => !passes.some((pass) => pass.includes(event)));
    if (!fits(fresh, design)) for (const event of fresh) place([event]);
    else if (fresh.length > 0) place(fresh);
  }
  return passes;
}

/** The passes of each kind of box that needs several. A formula's events on one kind stay together where they fit. */
export function perfLanesOf(
  formulas: readonly ResolvedEvent[][],
  platform: Platform | undefined,
  pmus: readonly Pmu[],
): ResolvedEvent[][][] {
  const families = new Map(
    pmus.map(({ name, otherName }) => [name, pmuFamily(name.startsWith("uncore_type_") ? (otherName ?? name) : name)]),
  );
  const bundles = formulas.flatMap((events) => [
    ...groupBy(new Set(events), ({ boxes }) => families.get(boxes[0]?.pmu ?? "")),
  ]);
  return [...groupBy(bundles, ([family]) => family)]
    .flatMap(([family, own]) => {
      const design = platform?.pmus?.[family ?? ""];
      return design
        ? [
            pack(
              own.map(([, events]) => events),
              design,
            ),
          ]
        : [];
    })
    .filter((passes) => passes.length > 1);
}
