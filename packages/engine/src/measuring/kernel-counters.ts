import { Counting } from "@pmon-bench/hw-driver";
import {
  BASIC_QUANTITIES,
  type CountedWindow,
  type CountingPlan,
  HostError,
  type Quantity,
  type CountedMetric,
  type Traffic,
  type ObservedTraffic,
  joinPasses,
  sumOf,
  unique,
} from "@pmon-bench/pmon-core";
import { type Observer, sumTraffic } from "@pmon-bench/workloads";
import { countableQuantities } from "../counting/offered.js";
import { type Target, planOn, tryCounting } from "../counting/target.js";
import { countTurns } from "./counted-window.js";

export const DRAM_QUANTITIES: readonly Quantity[] = ["dram.read", "dram.write"];

/** The other quantities serve only validation, and would swell every point of a run file. */
function basicPart(traffic: Traffic): Traffic {
  return Object.fromEntries(Object.entries(traffic).filter(([name]) => BASIC_QUANTITIES.includes(name as Quantity)));
}

/** While a kernel runs, counts those of the wanted quantities that the host can count. It always records the expected traffic. */
export class KernelCounters {
  readonly #plan: CountingPlan | undefined;

  constructor(
    private readonly target: Target,
    wanted: readonly Quantity[],
  ) {
    const countable = wanted.length > 0 ? countableQuantities(target) : [];
    // Some processors cannot tell DRAM reads from writes.
    const needsTotal = wanted.includes("dram.read") && !countable.includes("dram.read");
    const metrics = unique<Quantity>([...wanted, ...(needsTotal ? ["dram.total" as const] : [])]).filter(
      (quantity) => countable.includes(quantity) && this.#opens(quantity),
    );
    this.#plan = metrics.length > 0 ? planOn(target, { events: [], metrics }) : undefined;
  }

  /** Opening can fail although the platform has the metric: the BIOS may hide a box, and one socket has no remote reads. */
  #opens(quantity: Quantity): boolean {
    try {
      tryCounting(this.target, planOn(this.target, { events: [], metrics: [quantity] }));
      return true;
    } catch (error) {
      if (error instanceof HostError) return false;
      throw error;
    }
  }

  get passes(): number {
    return this.#plan?.passCount ?? 1;
  }

  get metrics(): CountedMetric[] {
    return this.#plan?.subjects ?? [];
  }

  /**
   * Takes `count` samples, and at least one for each pass that the counters need. It stops sooner if `isEnough` says so,
   * which is asked whenever every pass has had the same number.
   */
  async watch<Sample>(
    count: number,
    run: (observer?: Observer) => Promise<Sample>,
    expect: (sample: Sample) => Traffic,
    isEnough: (samples: readonly Sample[]) => boolean = () => false,
  ): Promise<{ samples: Sample[]; traffic: ObservedTraffic }> {
    const plan = this.#plan;
    const samples: Sample[] = [];
    const most = Math.max(count, this.passes);
    const wantsMore = (): boolean => samples.length < most && !isEnough(samples);
    const expectedOf = (taken: readonly Sample[]): Traffic => basicPart(sumTraffic(taken.map(expect)));
    if (!plan) {
      while (wantsMore()) samples.push(await run());
      return { samples, traffic: { expected: expectedOf(samples) } };
    }
    const counting = new Counting(this.target.host, plan, { kind: "system" }, this.target);
    try {
      const windows = [];
      const spans = [];
      while (wantsMore()) {
        const turns = await countTurns(counting, Math.min(this.passes, most - samples.length), run);
        samples.push(...turns.map(({ result }) => result));
        windows.push(...turns.map(({ window }) => window));
        spans.push(...turns.map(({ threadSeconds }) => threadSeconds));
      }
      return {
        samples,
        traffic: { expected: expectedOf(samples), ...joinWindows(windows, spans) },
      };
    } finally {
      counting.close();
    }
  }
}

/** A pass's counts are scaled up by its share of the threads' time, which a slow reading does not lengthen. */
function joinWindows(windows: readonly CountedWindow[], spans: readonly number[]): Omit<ObservedTraffic, "expected"> {
  return { counted: joinPasses(windows, spans), threadSeconds: sumOf(spans, (seconds) => seconds) };
}

export function joinObservedTraffic(parts: readonly ObservedTraffic[]): ObservedTraffic {
  const windows = parts.flatMap(({ counted }) => counted ?? []);
  const spans = parts.flatMap(({ threadSeconds }) => threadSeconds ?? []);
  return {
    expected: sumTraffic(parts.map(({ expected }) => expected)),
    ...(windows.length > 0 && joinWindows(windows, spans)),
  };
}
