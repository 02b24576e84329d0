// The built-in metrics that are counted beside a formula, to tell whether a mismatch lies in the formula or in the expected traffic.
import { type CrossCheck, PmonError, type Quantity, groupBy } from "@pmon-bench/pmon-core";
import { crossCheckingMetrics } from "../counting/offered.js";
import { type Target, planOn, tryCounting } from "../counting/target.js";
import type { Machine } from "../machine.js";

/** Its name is also its formula. */
export type CrossCheckSpec = Omit<CrossCheck, "formula">;

/** Undefined if the host cannot count it on every socket. */
function boxOf(name: string, target: Target): string | undefined {
  try {
    const plan = planOn(target, { events: [], metrics: [name] });
    return tryCounting(target, plan).coverage.uncountedSockets.length > 0 ? undefined : plan.events[0]?.pmu;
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
        ...writes
          .filter((write) => write.box === box)
          .map((write) => ({ name: `${name} + ${write.name}`, measures, box })),
      );
  }
  return [...groupBy(found, ({ box }) => box).values()].map(([first]) => first);
}

const known = new WeakMap<Target, Map<Quantity, CrossCheckSpec[]>>();

/**
 * Traffic on a UPI, QPI or xGMI link also reaches DRAM, so DRAM's counters check it too. Directory updates stay off the link.
 * DRAM's reads also tell how many prefetches come with a chase's misses, and the misses in flight give their latency.
 */
export function crossChecksFor(
  quantity: Quantity,
  { target, rules }: Pick<Machine, "target" | "rules">,
): CrossCheckSpec[] {
  const checkedBy: Partial<Record<Quantity, Quantity>> = {
    "dram.read": "dram.read",
    "dram.write": "dram.write",
    "dram.total": "dram.total",
    "remote.read": "dram.read",
    "link.data": rules.directoryWrites ? "dram.read" : "dram.total",
    "link.coherent": rules.directoryWrites ? "dram.read" : "dram.total",
    "link.read": "dram.read",
    "local.read": "dram.read",
    "local.write": "dram.write",
    ...(!rules.directoryWrites && {
      "remote.write": "dram.write",
      "link.write": "dram.write",
      "llc.writeback": "dram.write",
    }),
    "miss.localShare": "dram.read",
    "miss.remoteShare": "dram.read",
    "llc.missRatio": "dram.read",
    "llc.rfoMissRatio": "dram.read",
    "miss.inFlight": "dram.read",
    "miss.latency": "miss.inFlight",
  };
  const measures = checkedBy[quantity];
  if (!measures) return [];
  const cached = known.get(target) ?? new Map<Quantity, CrossCheckSpec[]>();
  const found = cached.get(measures) ?? oneForEachBox(measures, target);
  known.set(target, cached.set(measures, found));
  return found;
}
