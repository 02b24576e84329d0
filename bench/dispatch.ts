// What it costs to run one sample on many threads. They are oversubscribed, so a small machine can show it.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { countedRate } from "@pmon-bench/analysis";
import { KernelCounters, openMachine } from "@pmon-bench/engine";
import { inspectHost } from "@pmon-bench/hw-driver";
import { MiB, WIDEST_RULES, elementAt, formatNumber, parseSize, spanNs, sumOf } from "@pmon-bench/pmon-core";
import {
  StreamWorkload,
  TOUCH_KERNELS,
  TouchWorkload,
  Workbench,
  findStreamKernel,
  layOutStream,
  nativeRuntime,
  oversubscribeCpus,
} from "@pmon-bench/workloads";
import { median, quantile } from "simple-statistics";
import { comparePairs } from "./pairs.js";
import { PMON } from "./programs.js";

const SIZE = "768MiB";
const [FEW, FROM, MANY] = [2, 96, 768];
const THREAD_COUNTS = [FEW, FROM, 192, 384, MANY];
const SAMPLES = 21;
const SAMPLE_SECONDS = 0.05;

/** The CPU time of this thread, which is the main thread. */
const mainThreadMs = (): number => parseInt(readFileSync("/proc/thread-self/schedstat", "utf8")) / 1e6;

interface Costs {
  mainThreadMs: number;
  /** The sample's whole time, less the threads' own span. */
  overheadMs: number;
  /** The time between the observer's two calls, less that span. */
  windowExcessMs: number;
}

/** Each sample also works out its expected traffic, as those of a run do. */
async function takeSamples(threads: number): Promise<Costs[]> {
  const { topology } = inspectHost();
  const cpus = oversubscribeCpus(topology, threads);
  const layout = layOutStream(findStreamKernel("load"), cpus, parseSize(SIZE));
  const bench = await Workbench.open(topology, [layout], true);
  try {
    const workload = await StreamWorkload.prepare(bench, layout, elementAt(nativeRuntime().variants(layout.kernel), 0));
    const costs = [];
    for (let sample = 0; sample < SAMPLES; sample++) {
      const [cpuBefore, start] = [mainThreadMs(), performance.now()];
      const readings: number[] = [];
      const read = (): void => void readings.push(performance.now());
      const spans = await workload.run(SAMPLE_SECONDS, { before: read, after: read });
      workload.expected(spans, WIDEST_RULES);
      const elapsedMs = performance.now() - start;
      // The scheduler brings a thread's CPU time up to date when the thread sleeps.
      await nativeRuntime().sleep(0.001);
      const spanMs = spanNs(spans) / 1e6;
      costs.push({
        mainThreadMs: mainThreadMs() - cpuBefore,
        overheadMs: elapsedMs - spanMs,
        windowExcessMs: elementAt(readings, 1) - elementAt(readings, 0) - spanMs,
      });
    }
    return costs;
  } finally {
    await bench.close();
  }
}

async function timeSamples(): Promise<{ text: string; met: boolean }> {
  const samples = new Map(THREAD_COUNTS.map((threads) => [threads, [] as Costs[]]));
  for (let round = 0; round < 3; round++)
    for (const [threads, costs] of samples) costs.push(...(await takeSamples(threads)));
  const all = (threads: number, key: keyof Costs): number[] => (samples.get(threads) ?? []).map((costs) => costs[key]);
  const rows = THREAD_COUNTS.map((threads) => {
    const cells = (["mainThreadMs", "overheadMs", "windowExcessMs"] as const).map(
      (key) => `${formatNumber(median(all(threads, key)))} (${formatNumber(quantile(all(threads, key), 0.95))})`,
    );
    return `| ${[threads, ...cells].join(" | ")} |`;
  });
  const growth = median(all(MANY, "overheadMs")) / median(all(FROM, "overheadMs"));
  const met =
    growth <= (1.25 * MANY) / FROM &&
    median(all(MANY, "mainThreadMs")) < 30 &&
    THREAD_COUNTS.every((threads) => median(all(threads, "windowExcessMs")) < 1);
  const lines = [
    "| Threads | Main thread's CPU time, ms | Whole overhead, ms | Counted window beyond the span, ms |",
    "| --: | --: | --: | --: |",
    ...rows,
    "",
    `Medians, and 95th percentiles in brackets. ${MANY / FROM} times the threads cost ${formatNumber(growth)} times the overhead${met ? "" : " (missed)"}.`,
  ];
  return { text: lines.join("\n"), met };
}

/** Page faults per second as perf_event counts them, over the rate by the threads' own clocks. Null if they cannot be counted. */
async function countedOverOwnRate(threads: number): Promise<number | null> {
  const { topology, target } = await openMachine({});
  const cpus = oversubscribeCpus(topology, threads);
  const counters = new KernelCounters(target, ["page.faults"]);
  const bench = await Workbench.open(topology, [{ cpus, bytesPerThread: 0 }], false);
  const workload = new TouchWorkload(bench.pool, cpus);
  try {
    const { samples, traffic } = await counters.watch(
      SAMPLES,
      (observer) => workload.run(TOUCH_KERNELS[0], 1, observer),
      ({ expected }) => expected,
    );
    const counted = countedRate(traffic, counters.metrics, ["page.faults"]);
    const pages = sumOf(
      samples.flatMap((sample) => sample.threads),
      ({ work }) => work,
    );
    const ns = sumOf(samples, (sample) => spanNs(sample.threads));
    return counted === null ? null : counted / ((pages * 1e9) / ns);
  } finally {
    await bench.close();
    workload.close();
  }
}

async function compareRates(): Promise<{ text: string; met: boolean }> {
  const ratios = [];
  for (const threads of THREAD_COUNTS) ratios.push(await countedOverOwnRate(threads));
  const met = ratios.every((ratio) => ratio !== null && Math.abs(ratio - 1) < 0.01);
  const listed = ratios.map(
    (ratio, index) => `${ratio?.toFixed(4) ?? "not counted"} with ${elementAt(THREAD_COUNTS, index)}`,
  );
  return {
    text: `Counted page faults per second, over the threads' own rate: ${listed.join(", ")} threads${met ? "" : " (missed)"}.`,
    met,
  };
}

/** The wall time and the peak resident memory of the real command, as GNU time reports them. */
function runCommand(threads: number): { seconds: number; bytes: number } {
  const args = ["bench", "load", "--size", SIZE, "--seconds", "2", "--threads", String(threads), "--oversubscribe"];
  const { stderr: text, status } = spawnSync("time", ["-f", "%e %M", process.execPath, PMON, ...args], {
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`pmon ${args.join(" ")} failed under GNU time:\n${text}`);
  const [seconds = NaN, kibibytes = NaN] = elementAt(text.trim().split("\n"), -1).split(" ").map(Number);
  return { seconds, bytes: 1024 * kibibytes };
}

function timeCommand(pairs: number): { text: string; met: boolean } {
  const peaks = new Map([FEW, MANY].map((threads) => [threads, [] as number[]]));
  const run = (threads: number) => (): number => {
    const { seconds, bytes } = runCommand(threads);
    peaks.get(threads)?.push(bytes);
    return seconds;
  };
  const { ours, theirs, ratio } = comparePairs(pairs, run(MANY), run(FEW));
  const perThread = (median(peaks.get(MANY) ?? []) - median(peaks.get(FEW) ?? [])) / (MANY - FEW);
  const met = ratio <= 2 && perThread < MiB;
  const text =
    `pmon bench load --size ${SIZE} --seconds 2 takes ${formatNumber(ours)} s with ${MANY} threads and ${formatNumber(theirs)} s with ${FEW}, ` +
    `a ratio of ${formatNumber(ratio)}. Each thread adds ${formatNumber(perThread / 1024)} KiB${met ? "" : " (missed)"}.`;
  return { text, met };
}

export const dispatchTimings = (pairs: number): Record<string, () => Promise<{ text: string; met: boolean }>> => ({
  "dispatch samples": timeSamples,
  "dispatch rates": compareRates,
  "dispatch command": () => Promise.resolve(timeCommand(pairs)),
});
