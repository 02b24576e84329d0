import { inspectHost, readMemoryLimits } from "@pmon-bench/hw-driver";
import {
  InputError,
  chooseName,
  elementAt,
  formatNumber,
  formatPages,
  formatRate,
  formatSize,
  parseSize,
  plural,
} from "@pmon-bench/pmon-core";
import { bandwidthOf, latencyOf } from "@pmon-bench/report/analysis";
import { CHASE_MODES, KERNELS, Workbench, chooseCpus } from "@pmon-bench/workloads";
import { parseNumber } from "../numbers.js";
import { planBandwidth } from "../runner/bandwidth.js";
import { planLatency } from "../runner/latency.js";
import type { Measurement } from "../runner/measurement.js";
import { type Resources, checkMemory, chooseSize, parseThreads } from "../runner/sizing.js";
import { print, printJson } from "../terminal/output.js";

export interface BenchOptions {
  size?: string;
  threads?: string;
  seconds: string;
  variant?: string;
  mode?: string;
  seed?: string;
  hugePages: boolean;
  json?: boolean;
}

interface Request {
  size: number | "auto";
  seconds: number;
  resources: Resources;
  options: BenchOptions;
}

interface Outcome {
  text: string;
  json: object;
}

const SAMPLES = 9;
const LONGEST_TUNING_SECONDS = 2;

async function measureOne<Result>(planned: Measurement<Result>[], { resources, options }: Request): Promise<Result> {
  const measurement = elementAt(planned, 0);
  checkMemory(measurement.demands, 0, resources);
  const workbench = await Workbench.open(resources.topology, measurement.demands, options.hugePages);
  return measurement.run(workbench).finally(() => workbench.close());
}

async function benchStream(kernel: string, request: Request): Promise<Outcome> {
  const { size, seconds, resources, options } = request;
  if (options.mode !== undefined || options.seed !== undefined)
    throw new InputError("--mode and --seed are for chase. Leave them out.");
  const threads = parseThreads(options.threads ?? "1");
  if (threads === "sweep") throw new InputError("`pmon bench` measures one thread count. For a sweep, use `pmon run`.");
  const tuneSeconds = Math.min(2 * seconds, LONGEST_TUNING_SECONDS);
  const settings = {
    kernels: [kernel],
    threads: [threads],
    size,
    seconds,
    samples: SAMPLES,
    tuneSeconds,
    variant: options.variant,
  };
  const point = await measureOne(planBandwidth({ measure: "bandwidth", ...settings }, resources), request);
  const { cpus, sizeBytes, variant, pages } = point;
  const { median, low, high, samples } = bandwidthOf(point);
  return {
    text:
      `${kernel}: ${formatRate(median)} (samples from ${formatNumber(low / 1e9)} to ${formatNumber(high / 1e9)})\n` +
      `${formatSize(sizeBytes)} on ${plural(cpus.length, "thread")}, variant ${variant}, pages ${formatPages(pages)}`,
    json: { kernel, bytesPerSecond: median, samples, threads: cpus.length, cpus, sizeBytes, variant, pages },
  };
}

async function benchChase(request: Request): Promise<Outcome> {
  const { seconds, resources, options } = request;
  if (options.variant !== undefined || parseThreads(options.threads ?? "1") !== 1) {
    throw new InputError("chase runs on one thread and has no variants. Leave out --threads and --variant.");
  }
  const size = chooseSize(request.size, chooseCpus(resources.topology, 1), resources);
  const mode = chooseName("mode", options.mode ?? "tlb-friendly", CHASE_MODES);
  const seed = parseNumber("--seed", options.seed ?? "1", { least: 0, most: Number.MAX_SAFE_INTEGER, whole: true });
  const settings = { modes: [mode], from: size, to: size, pointsPerDoubling: 1, seconds, samples: SAMPLES, seed };
  const point = await measureOne(planLatency({ measure: "latency", ...settings }, resources), request);
  const { cpu, sizeBytes, pages } = point;
  const { median, low, high, samples } = latencyOf(point);
  return {
    text:
      `chase: ${formatNumber(median)} ns a load (samples from ${formatNumber(low)} to ${formatNumber(high)})\n` +
      `${formatSize(sizeBytes)} on CPU ${cpu}, ${mode} order, pages ${formatPages(pages)}`,
    json: { kernel: "chase", nsPerLoad: median, samples, threads: 1, cpus: [cpu], sizeBytes, mode, seed, pages },
  };
}

export async function bench(name: string, options: BenchOptions): Promise<void> {
  const kernel = chooseName(
    "kernel",
    name,
    KERNELS.map((known) => known.name),
  );
  const { topology, files } = inspectHost();
  const request: Request = {
    size: options.size === undefined || options.size === "auto" ? "auto" : parseSize(options.size),
    seconds: parseNumber("--seconds", options.seconds, { least: 0.001, most: 3600 }),
    resources: { topology, limits: readMemoryLimits(files) },
    options,
  };
  const { text, json } = await (kernel === "chase" ? benchChase(request) : benchStream(kernel, request));
  if (options.json) printJson({ ...json, source: "measured" });
  else print(text);
}
