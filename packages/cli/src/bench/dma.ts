import {
  HostError,
  InputError,
  chooseName,
  elementAt,
  formatNumber,
  formatRate,
  formatSize,
} from "@pmon-bench/pmon-core";
import { blockLayerProblem, describeDrive, dmaPointOf, driveWarnings } from "@pmon-bench/analysis";
import { DMA_PATTERNS, ENGINES, findDmaKernel } from "@pmon-bench/workloads";
import { MOST_QUEUED, parseBlockSize, parseNumber, parseThreads } from "@pmon-bench/engine/numbers";
import { planDma } from "@pmon-bench/engine/runner/dma";
import { KernelCounters } from "@pmon-bench/engine/runner/kernel-counters";
import { warn } from "../terminal/output.js";
import { type Bencher, measureOne } from "./request.js";

export const DMA_BENCHER: Bencher = {
  options: ["size", "threads", "memNode", "path", "blockSize", "queueDepth", "pattern", "engine"],
  async run(request) {
    const { kernel, common, machine, options } = request;
    if (parseThreads(options.threads ?? "1") !== 1)
      throw new InputError(`${kernel} runs on one thread. For more load, raise --queue-depth.`);
    const settings = {
      ...common,
      kernels: [findDmaKernel(kernel).name],
      path: options.path,
      blockSizes: [parseBlockSize(options.blockSize ?? "1MiB")],
      queueDepths: [
        parseNumber("--queue-depth", options.queueDepth ?? "16", { least: 1, most: MOST_QUEUED, whole: true }),
      ],
      pattern: chooseName("pattern", options.pattern ?? "random", DMA_PATTERNS),
      engine: options.engine === undefined ? undefined : chooseName("engine", options.engine, ENGINES),
      memNodes: common.memNode === undefined ? undefined : [common.memNode],
    };
    const planned = planDma({ measure: "dma", ...settings }, machine, new KernelCounters(machine.target, []));
    const { drive, points } = await measureOne([planned], request);
    const point = elementAt(points, 0);
    const problem = blockLayerProblem(point);
    if (problem?.void) throw new HostError(problem.text);
    const unchecked =
      point.blockLayerBytes === null
        ? ["Linux keeps no block statistics here, so nothing confirms that a drive moved the data."]
        : [];
    const warnings = [...driveWarnings(drive), ...(problem ? [problem.text] : unchecked)];
    warnings.forEach(warn);

    const { engine, pattern, blockBytes, queueDepth, cpu, pages, blockLayerBytes } = point;
    const { bandwidth, iops, latencyNs, bytes } = dmaPointOf(point);
    const percentiles = Object.entries(latencyNs).map(
      ([name, ns]) => `${name.replace("999", "99.9")} ${formatNumber(ns / 1e3)}`,
    );
    return {
      text: [
        `${kernel}: ${formatRate(bandwidth.median)} (samples from ${formatNumber(bandwidth.low / 1e9)} to ${formatNumber(bandwidth.high / 1e9)}), ${formatNumber(iops)} IOPS`,
        `Requests in µs: ${percentiles.join(", ")}`,
        `${queueDepth} × ${formatSize(blockBytes)} in ${pattern} order through ${engine}; ${formatSize(bytes)} moved${blockLayerBytes === null ? "" : `, and ${formatSize(blockLayerBytes)} by the block layer's count`}`,
        describeDrive(drive),
      ].join("\n"),
      json: {
        bytesPerSecond: bandwidth.median,
        samples: bandwidth.samples,
        iops,
        latencyNs,
        bytes,
        blockLayerBytes,
        engine,
        pattern,
        blockBytes,
        queueDepth,
        threads: 1,
        cpus: [cpu],
        sizeBytes: drive.bytes,
        pages,
        drive,
        warnings,
      },
    };
  },
};
