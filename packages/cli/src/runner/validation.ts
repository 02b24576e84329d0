import { setTimeout as sleep } from "node:timers/promises";
import {
  type Counters,
  OpenError,
  PROC_FAULTS,
  PerfCounters,
  type PerfHost,
  diagnoseUncore,
  threadFaultCounters,
} from "@pmon-bench/hw-driver";
import {
  type Check,
  type CountedWindow,
  type Metric,
  QUANTITIES,
  type Quantity,
  type Series,
  cacheBytes,
  elementAt,
  hostMetrics,
  namesIn,
  parseFormula,
  resolvePerfEvent,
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
import type { ValidationSettings } from "../experiment/schema.js";
import { countAround, takeReading, windowBetween } from "./counted-window.js";
import type { Measurement } from "./measurement.js";
import { type Resources, chooseSize } from "./sizing.js";

/** Shares of the largest amount of work, out of order so that a drift in time does not look like a slope. */
const SHARES = [0.6, 0.2, 1, 0.4, 0.8];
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

function openCounters(host: PerfHost, { formula }: Metric, bench: Workbench): Counters {
  const events = namesIn(parseFormula(formula)).map((event) => resolvePerfEvent(event, host.pmus));
  return new PerfCounters(host, events, { kind: "threads", threads: bench.pool.threads });
}

function planFaults(metric: Metric, settings: ValidationSettings, host: PerfHost): Measurement<Check> {
  const cpus = chooseCpus(host.topology, Math.min(MOST_TOUCH_THREADS, coreCount(host.topology)));
  const open = (bench: Workbench): [Metric, Counters] => {
    try {
      return [metric, openCounters(host, metric, bench)];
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

function planDram(
  metric: Metric,
  settings: ValidationSettings,
  host: PerfHost,
  resources: Resources,
): Measurement<Check> {
  const cpus = chooseCpus(host.topology, coreCount(host.topology));
  const caches = cacheBytes(
    host.topology,
    cpus.map(({ id }) => id),
  );
  const layouts = settings.kernels.map((name) =>
    layOutStream(findStreamKernel(name), cpus, chooseSize(settings.size, cpus, resources)),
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
      const counters = openCounters(host, metric, bench);
      return countCheck(metric, counters, settings.seconds / 2, async () => {
        const series = [];
        for (const layout of layouts) series.push(await countKernel(bench, counters, layout));
        return series;
      });
    },
  };
}

function planCheck(
  quantity: Quantity,
  settings: ValidationSettings,
  host: PerfHost,
  resources: Resources,
): Measurement<Check> {
  const metric = hostMetrics(host.pmus).find(({ measures }) => measures === quantity);
  if (metric && quantity === "page.faults") return planFaults(metric, settings, host);
  const uncore = diagnoseUncore(host);
  if (metric && uncore.available) return planDram(metric, settings, host, resources);
  const unsupported = uncore.available
    ? `This host's memory controllers have no event for ${quantity}.`
    : uncore.detail;
  return { label: quantity, seconds: 0, demands: [], run: () => Promise.resolve({ quantity, unsupported }) };
}

export function planValidation(
  settings: ValidationSettings,
  host: PerfHost,
  resources: Resources,
): Measurement<Check>[] {
  return settings.quantities.map((quantity) => planCheck(quantity, settings, host, resources));
}
