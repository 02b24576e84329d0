// The built-in metrics that are counted beside a formula, to tell whether a miss is the formula's or the expectation's.
import { type CrossCheck, PmonError, type Quantity, elementAt, groupBy, pmuFamily } from "@pmon-bench/pmon-core";
import { crossCheckingMetrics } from "../counting/offered.js";
import { type Target, planOn, tryCounting } from "../counting/target.js";
import type { Machine } from "../machine.js";

/** Its name is also its formula. */
export type CrossCheckSpec = Omit<CrossCheck, "formula">;

/** Undefined if the host cannot count it. */
function boxOf(name: string, target: Target): string | undefined {
  try {
    const plan = planOn(target, { events: [], metrics: [name] });
    tryCounting(target, plan);
    const pmu = plan.schedule.lanes.flat(2)[0]?.event.definition.box.pmu ?? plan.perfEvents[0]?.boxes[0]?.pmu;
    return pmu && pmuFamily(pmu);
  } catch (error) {
    if (error instanceof PmonError) return undefined;
    throw error;
  }
}

/** One metric for each kind of box. */
function oneForEachBox(measures: Quantity, target: Target): CrossCheckSpec[] {
  const found = crossCheckingMetrics(measures, target).flatMap((name) => {
    const box = boxOf(name, target);
    return box === undefined ? [] : { name, measures, box };
  });
  if (measures === "dram.total") {
    const writes = oneForEachBox("dram.write", target);
    for (const { name, box } of oneForEachBox("dram.read", target))
      found.push(
        ...writes.filter((one) => one.box === box).map((one) => ({ name: `${name} + ${one.name}`, measures, box })),
      );
  }
  return [...groupBy(found, ({ box }) => box).values()].map((own) => elementAt(own, 0));
}

const known = new WeakMap<Target, Map<Quantity, CrossCheckSpec[]>>();

/** What crosses a link also passes DRAM, so its counters serve there too. Directory updates do not cross. */
export function crossChecksFor(
  quantity: Quantity,
  { target, rules }: Pick<Machine, "target" | "rules">,
): CrossCheckSpec[] {
  const inDram: Partial<Record<Quantity, Quantity>> = {
    "dram.read": "dram.read",
    "dram.write": "dram.write",
    "dram.total": "dram.total",
    "remote.read": "dram.read",
    "link.data": rules.directoryWrites ? "dram.read" : "dram.total",
  };
  const measures = inDram[quantity];
  if (!measures) return [];
  const own = known.get(target) ?? new Map<Quantity, CrossCheckSpec[]>();
  const found = own.get(measures) ?? oneForEachBox(measures, target);
  known.set(target, own.set(measures, found));
  return found;
}
