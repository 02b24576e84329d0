import {
  InputError,
  type Pages,
  chooseName,
  elementAt,
  formatMemoryPlace,
  formatNumber,
  formatPages,
  formatRate,
  formatSize,
  nsPerLoad,
  plural,
} from "@pmon-bench/pmon-core";
import { bandwidthOf, latencyOf, spreadOf } from "@pmon-bench/analysis";
import { CHASE_MODES, chooseCpus, layOutChase, onNode } from "@pmon-bench/workloads";
import { MOST_CHAINS, parseId, parseNumber, parseThreads } from "@pmon-bench/engine/numbers";
import { planBandwidth } from "@pmon-bench/engine/runner/bandwidth";
import { planCoreToCore } from "@pmon-bench/engine/runner/core-to-core";
import { planChase } from "@pmon-bench/engine/runner/latency";
import { chooseSize } from "@pmon-bench/engine/runner/sizing";
import { type Bencher, measureOne } from "./request.js";

const LONGEST_TUNING_SECONDS = 2;

function describePages(pages: Pages): string {
  return `pages ${formatPages(pages)}${pages.asked === undefined ? "" : ` on ${formatMemoryPlace(pages.asked)}`}`;
}

export const STREAM_BENCHER: Bencher = {
  options: ["size", "threads", "memNode", "variant"],
  async run(request) {
    const { kernel, common, machine, options } = request;
    const threads = parseThreads(options.threads ?? "1");
    if (threads === "sweep")
      throw new InputError("`pmon bench` measures one thread count. For a sweep, use `pmon run`.");
    const tuneSeconds = Math.min(2 * common.seconds, LONGEST_TUNING_SECONDS);
    const settings = { ...common, kernels: [kernel], threads: [threads], tuneSeconds, variant: options.variant };
    const point = await measureOne(planBandwidth({ measure: "bandwidth", ...settings }, machine), request);
    const { cpus, sizeBytes, variant, pages } = point;
    const { median, low, high, samples } = bandwidthOf(point);
    return {
      text:
        `${kernel}: ${formatRate(median)} (samples from ${formatNumber(low / 1e9)} to ${formatNumber(high / 1e9)})\n` +
        `${formatSize(sizeBytes)} on ${plural(cpus.length, "thread")}, variant ${variant}, ${describePages(pages)}`,
      json: { bytesPerSecond: median, samples, threads: cpus.length, cpus, sizeBytes, variant, pages },
    };
  },
};

export const CHASE_BENCHER: Bencher = {
  options: ["size", "threads", "memNode", "mode", "seed", "chains"],
  async run(request) {
    const { common, machine, options } = request;
    if (parseThreads(options.threads ?? "1") !== 1)
      throw new InputError("chase runs on one thread. Leave out --threads.");
    const cpus = chooseCpus(onNode(machine.topology, common.cpuNode), 1);
    const where = { memory: common.memNode };
    const mode = chooseName("mode", options.mode ?? "tlb-friendly", CHASE_MODES);
    const seed = parseNumber("--seed", options.seed ?? "1", { least: 0, most: Number.MAX_SAFE_INTEGER, whole: true });
    const chains = parseNumber("--chains", options.chains ?? "1", { least: 1, most: MOST_CHAINS, whole: true });
    const layout = layOutChase(elementAt(cpus, 0), chooseSize(common.size, cpus, machine, where), mode, seed, where);
    const point = elementAt(
      await measureOne([planChase(layout, { ...common, chains: [chains] }, machine)], request),
      0,
    );
    const { cpu, sizeBytes, pages } = point;
    const { median, low, high, samples } = latencyOf(point);
    return {
      text:
        `chase: ${formatNumber(median)} ns a load (samples from ${formatNumber(low)} to ${formatNumber(high)})\n` +
        `${formatSize(sizeBytes)} on CPU ${cpu}, ${plural(chains, "chain")} in ${mode} order, ${describePages(pages)}`,
      json: { nsPerLoad: median, samples, threads: 1, cpus: [cpu], sizeBytes, mode, seed, chains, pages },
    };
  },
};

export const PINGPONG_BENCHER: Bencher = {
  options: ["threads", "cpus"],
  async run(request) {
    const { common, machine, options } = request;
    if (parseThreads(options.threads ?? "2") !== 2)
      throw new InputError("pingpong runs on two threads. Leave out --threads.");
    const cpus =
      options.cpus?.split(",").map((id) => parseId("--cpus", id)) ??
      chooseCpus(onNode(machine.topology, common.cpuNode), 2).map(({ id }) => id);
    if (cpus.length !== 2 || cpus[0] === cpus[1] || (options.cpus !== undefined && common.cpuNode !== undefined))
      throw new InputError("--cpus takes two different CPUs, such as 0,8, and no --cpu-node beside it.");
    const pairs = await measureOne(
      [planCoreToCore({ measure: "core-to-core", ...common, cpus, budget: 0 }, machine)],
      request,
    );
    const { median, low, high, samples } = spreadOf(elementAt(pairs, 0).samples.map(nsPerLoad));
    return {
      text: `pingpong: ${formatNumber(median)} ns one way between CPUs ${cpus.join(" and ")} (samples from ${formatNumber(low)} to ${formatNumber(high)})`,
      json: { nsPerLoad: median, nsPerRoundTrip: 2 * median, samples, threads: 2, cpus },
    };
  },
};
