import { setTimeout as sleep } from "node:timers/promises";
import { Counting, OpenError, PROC_FAULTS, threadFaultCounters } from "@pmon-bench/hw-driver";
import {
  type Check,
  type CountedWindow,
  type Counters,
  type Metric,
  QUANTITIES,
  type Quantity,
  SNBEP,
  type Series,
  cacheBytes,
  elementAt,
  hostMetrics,
} from "@pmon-bench/pmon-core";
import {
  type Observer,
  type StreamLayout,
  StreamWorkload,
  TOUCH_BYTES,
  TOUCH_KERNELS,
  TouchWorkload,
  type Workbench,
  candidateVariants,
  chooseCpus,
  coreCount,
  expectedStreamTraffic,
  findStreamKernel,
  layOutStream,
} from "@pmon-bench/workloads";
import { type Target, countableQuantities, planOn, uncoreOf } from "../counting/target.js";
import type { ValidationSettings } from "../experiment/schema.js";
import { countAround, takeReading, windowBetween } from "./counted-window.js";
import type { Measurement } from "./measurement.js";
import { type Resources, chooseSize } from "./sizing.js";

/** Shares of the largest amount of work, out of order so that a drift in time does not look like a slope. */
const SHARES = [0.6, 0.2, 1, 0.4, 0.8];
/** What the caches may hold widens the allowed slopes, here by about 3%. */
const TIMES_CACHES = 32;
const IDLE_WINDOWS = 3;
/** More threads would only contend for the address space's lock. */
const MOST_TOUCH_THREADS = 4;

type Sample = Omit<Series["samples"][number], keyof CountedWindow>;

async function countSeries(
  kernel: string,
  counters: Counters,
  repeats: number,
  run: (share: number, observer?: Observer) => Promise<Sample>,
): Promise<Series> {
  await run(1);
  const samples = [];
  for (const share of Array.from({ length: repeats }, () => SHARES).flat()) {
    samples.push(await countAround(counters, (observer) => run(share, observer)));
  }
  return { kernel, samples };
}

/** Counts the idle host, then the kernels, and closes the counters. */
async function countCheck(
  metric: Metric,
  counters: Counters,
  idleSeconds: number,
  countKernels: () => Promise<Series[]>,
): Promise<Check> {
  try {
    const idle = [];
    while (idle.length < IDLE_WINDOWS) {
      const before = takeReading(counters);
      await sleep(1000 * idleSeconds);
      idle.push(windowBetween(before, takeReading(counters)));
    }
    const quantity = metric.measures;
    return { quantity, metric, tolerance: QUANTITIES[quantity].tolerance, idle, series: await countKernels() };
  } finally {
    counters.close();
  }
}

/** The host's metric for a quantity. */
interface Claim {
  metric: Metric;
  open(threads: { tid: number; cpu: number }[]): Counters;
}

function claimFor(quantity: Quantity, target: Target): Claim {
  const plan = planOn(target, { events: [], metrics: [quantity] });
  const { formula, caveat } = elementAt(plan.subjects, 0);
  const name =
    plan.schedule.lanes.length > 0
      ? SNBEP.findMetrics(quantity)[0]?.fullName
      : hostMetrics(target.host.pmus).find(({ measures }) => measures === quantity)?.name;
  return {
    metric: { name: name ?? quantity, formula, measures: quantity, caveat },
    open: (threads) => new Counting(target.host, plan, { kind: "threads", threads }, target),
  };
}

function planFaults(claim: Claim, settings: ValidationSettings, { topology }: Resources): Measurement<Check> {
  const cpus = chooseCpus(topology, Math.min(MOST_TOUCH_THREADS, coreCount(topology)));
  const open = (bench: Workbench): [Metric, Counters] => {
    try {
      return [claim.metric, claim.open(bench.pool.threads)];
    } catch (error) {
      if (!(error instanceof OpenError)) throw error;
      return [PROC_FAULTS, threadFaultCounters(bench.pool.threads)];
    }
  };
  return {
    label: "page faults against pages touched",
    seconds: 0.6 * settings.repeats,
    demands: [{ cpus, bytesPerThread: 0 }],
    ownBytes: TOUCH_BYTES,
    run(bench) {
      const [used, counters] = open(bench);
      return countCheck(used, counters, settings.seconds / 4, async () => {
        const workload = new TouchWorkload(bench.pool, cpus);
        try {
          const series = [];
          for (const kernel of TOUCH_KERNELS) {
            series.push(
              await countSeries(kernel.name, counters, settings.repeats, (share, observer) =>
                workload.run(kernel, share, observer),
              ),
            );
          }
          return series;
        } finally {
          workload.close();
        }
      });
    },
  };
}

function planDram(claim: Claim, settings: ValidationSettings, resources: Resources): Measurement<Check> {
  const [{ metric }, { topology }] = [claim, resources];
  // Counters that are in use must be refused now, and not after the other steps have run.
  claim.open([]).close();
  const cpus = chooseCpus(topology, coreCount(topology));
  const caches = cacheBytes(
    topology,
    cpus.map(({ id }) => id),
  );
  const layouts = settings.kernels.map((name) =>
    layOutStream(findStreamKernel(name), cpus, chooseSize(settings.size, cpus, resources, TIMES_CACHES)),
  );

  async function countKernel(bench: Workbench, counters: Counters, layout: StreamLayout): Promise<Series> {
    // The plainest variant, since a software prefetch reads lines beyond the arrays.
    const workload = await StreamWorkload.prepare(bench, layout, elementAt(candidateVariants(layout.kernel), 0));
    const series = await countSeries(layout.kernel.name, counters, settings.repeats, async (share, observer) => {
      const threads = await workload.run(share * settings.seconds, observer);
      return { threads, expected: expectedStreamTraffic(layout, caches, metric.measures, threads) };
    });
    await workload.verify();
    return series;
  }

  return {
    label: `${metric.name} against known traffic`,
    seconds: layouts.length * settings.seconds * (3 * settings.repeats + 2),
    demands: layouts,
    run(bench) {
      const counters = claim.open(bench.pool.threads);
      return countCheck(metric, counters, settings.seconds / 2, async () => {
        const series = [];
        for (const layout of layouts) series.push(await countKernel(bench, counters, layout));
        return series;
      });
    },
  };
}

export function planValidation(
  settings: ValidationSettings,
  target: Target,
  resources: Resources,
): Measurement<Check>[] {
  const countable = countableQuantities(target);
  return settings.quantities.map((quantity) => {
    if (countable.includes(quantity))
      return (quantity === "page.faults" ? planFaults : planDram)(claimFor(quantity, target), settings, resources);
    const { available, detail } = uncoreOf(target);
    const unsupported = available ? `This host's memory controllers have no event for ${quantity}.` : detail;
    return { label: quantity, seconds: 0, demands: [], run: () => Promise.resolve({ quantity, unsupported }) };
  });
}
