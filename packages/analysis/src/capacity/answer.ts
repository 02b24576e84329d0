// The capacity planner's arithmetic, which is also bundled into the HTML report.

export interface Estimate {
  value: number;
  low: number;
  high: number;
}

/** A loaded-latency curve, with its points in order from idle to unthrottled. */
export interface Curve {
  readShare: number;
  points: { bytesPerSecond: Estimate; ns: Estimate }[];
  /** Its lightest point is far from idle, so lighter loads are not known. */
  startsUnderLoad?: boolean;
}

export interface Question {
  readShare: number;
  /** Without it, only the peak limits the bandwidth. */
  latencyNs?: number | undefined;
  /** What one instance of the workload moves, and what all of them do, in bytes per second. */
  demand?: number | undefined;
  totalDemand?: number | undefined;
  /** The demand's growth per year, such as 0.3. */
  growth?: number | undefined;
}

export interface Capacity {
  /** In bytes per second. */
  usable: Estimate;
  /** `measured` means that the budget was still kept at the most that the kernels could move. */
  limit: "latency" | "measured" | "idle latency";
  /** The most bandwidth at which the curve is back within the budget, if it is so well beyond the usable bandwidth. */
  withinBudgetAgainAt?: number;
  headroom?: Estimate;
  /** Null where the demand lies beyond the curves. */
  latencyNsAtDemand?: number | null;
  /** The demand is below the curves' lightest load, so the latency is that load's. */
  isLatencyUpperBound?: boolean;
  instances?: Estimate;
  /** Null where no number of servers will do. */
  servers?: Record<keyof Estimate, number | null>;
  /** The time until one instance alone outgrows a server, or 0 if it has already. */
  years?: Estimate;
}

/** Near saturation, bandwidth wavers by a percent or two from point to point. */
const WELL_BEYOND = 1.05;

/**
 * Interpolates linearly between measured points. It never extrapolates, so a read share outside the curves' is refused.
 */
export function answerQuestion(curves: readonly Curve[], question: Question): Capacity | { refusal: string } {
  const { readShare, latencyNs = Infinity, demand, totalDemand, growth } = question;
  const sorted = [...curves].sort((a, b) => a.readShare - b.readShare);
  // The slack lets 67% match the 2:1 mix, and a recording with a trace of writes match the read-only mix.
  const same = sorted.find((curve) => Math.abs(curve.readShare - readShare) <= 0.01);
  const below = same ?? sorted.filter((curve) => curve.readShare < readShare).pop();
  const above = same ?? sorted.find((curve) => curve.readShare > readShare);
  if (!below || !above) {
    const shares = sorted.map((curve) => `${Math.round(100 * curve.readShare)}%`).join(", ");
    return {
      refusal: `A read share of ${Math.round(100 * readShare)}% lies outside those measured (${shares}). The characterize experiment measures from 50% to 100%, and so do MLC's curves with \`-W3\`, \`-W2\` and \`-W5\`.`,
    };
  }
  const lightest = [below, above].flatMap(({ points, startsUnderLoad }) => (startsUnderLoad ? points.slice(0, 1) : []));
  const over = lightest.find(({ ns }) => ns.value > latencyNs);
  if (over)
    return {
      refusal: `The curve starts at ${Math.round(over.bytesPerSecond.value / 1e9)} GB/s and ${Math.round(over.ns.value)} ns, which is over the budget already. Measure lighter loads too.`,
    };
  const weight = same ? 0 : (readShare - below.readShare) / (above.readShare - below.readShare);
  const blend = (of: (curve: Curve) => number): number => (1 - weight) * of(below) + weight * of(above);
  const each = <Value>(
    of: (bound: keyof Estimate, opposite: keyof Estimate) => Value,
  ): Record<keyof Estimate, Value> => ({
    value: of("value", "value"),
    low: of("low", "high"),
    high: of("high", "low"),
  });

  // The first crossing counts. A real curve may come back under the budget, but a growing load has to pass the hump.
  const usableOn = ({ points }: Curve, rate: keyof Estimate, time: keyof Estimate): number => {
    let [most, last] = [0, points[0]];
    for (const point of points) {
      const [x, y] = [point.bytesPerSecond[rate], point.ns[time]];
      if (y > latencyNs) {
        if (!last || last === point) return 0;
        const [fromX, fromY] = [last.bytesPerSecond[rate], last.ns[time]];
        return Math.max(most, fromX + ((x - fromX) * (latencyNs - fromY)) / (y - fromY));
      }
      [most, last] = [Math.max(most, x), point];
    }
    return most;
  };
  // If either neighbouring mix exceeds the budget even when idle, there is nothing to interpolate between.
  const usable = each((rate, time) =>
    usableOn(below, rate, time) * usableOn(above, rate, time) > 0 ? blend((curve) => usableOn(curve, rate, time)) : 0,
  );
  const crosses = [below, above].some(({ points }) => points.some(({ ns }) => ns.value > latencyNs));
  const capacity: Capacity = { usable, limit: usable.value === 0 ? "idle latency" : crosses ? "latency" : "measured" };
  const mostWithin = blend(({ points }) =>
    Math.max(0, ...points.flatMap(({ bytesPerSecond, ns }) => (ns.value <= latencyNs ? bytesPerSecond.value : []))),
  );
  if (same && mostWithin > WELL_BEYOND * usable.value) capacity.withinBudgetAgainAt = mostWithin;

  if (demand !== undefined) {
    const latencyOn = ({ points }: Curve): number => {
      const index = points.findIndex(({ bytesPerSecond }) => bytesPerSecond.value >= demand);
      const [from, to] = [points[index - 1], points[index]];
      if (!from || !to) return to?.ns.value ?? NaN;
      const part = (demand - from.bytesPerSecond.value) / (to.bytesPerSecond.value - from.bytesPerSecond.value);
      return from.ns.value + part * (to.ns.value - from.ns.value);
    };
    capacity.headroom = each((bound) => usable[bound] - demand);
    capacity.latencyNsAtDemand = blend(latencyOn) || null;
    if (lightest.some(({ bytesPerSecond }) => demand < bytesPerSecond.value)) capacity.isLatencyUpperBound = true;
    capacity.instances = each((bound) => Math.floor(usable[bound] / demand + 1e-9));
    if (growth !== undefined)
      capacity.years = each((bound) => Math.max(0, Math.log(usable[bound] / demand) / Math.log(1 + growth)));
  }
  if (totalDemand !== undefined) {
    const { instances } = capacity;
    capacity.servers = each((_, opposite) => {
      // An instance cannot be split between servers.
      const perServer = instances && demand !== undefined ? instances[opposite] * demand : usable[opposite];
      return perServer > 0 ? Math.ceil(totalDemand / perServer - 1e-9) : null;
    });
  }
  return capacity;
}
