import { inspectHost } from "@pmon-bench/hw-driver";
import { InputError, chooseName, parseSize } from "@pmon-bench/pmon-core";
import { DMA_KERNELS, KERNELS } from "@pmon-bench/workloads";
import { DMA_BENCHER } from "../bench/dma.js";
import { CHASE_BENCHER, PINGPONG_BENCHER, STREAM_BENCHER } from "../bench/memory.js";
import type { BenchOptions, Bencher } from "../bench/request.js";
import { targetOf } from "@pmon-bench/engine/counting/target";
import { parseId, parseMemoryPlace, parseNumber } from "@pmon-bench/engine/numbers";
import { hostMachine } from "@pmon-bench/engine/machine";
import { print, printJson } from "../terminal/output.js";

const SAMPLES = 9;
const SHARED_OPTIONS = ["seconds", "cpuNode", "hugePages", "json"];

function bencherOf(kernel: string): Bencher {
  if (DMA_KERNELS.some(({ name }) => name === kernel)) return DMA_BENCHER;
  return kernel === "chase" ? CHASE_BENCHER : kernel === "pingpong" ? PINGPONG_BENCHER : STREAM_BENCHER;
}

export async function bench(name: string, options: BenchOptions): Promise<void> {
  const kernel = chooseName(
    "kernel",
    name,
    KERNELS.map((known) => known.name),
  );
  const bencher = bencherOf(kernel);
  const stray = Object.keys(options).find((key) => ![...SHARED_OPTIONS, ...bencher.options].includes(key));
  if (stray !== undefined)
    throw new InputError(
      `--${stray.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)} does not apply to ${kernel}. Leave it out.`,
    );
  const { size = "auto", cpuNode, memNode } = options;
  const common = {
    size: size === "auto" ? ("auto" as const) : parseSize(size),
    seconds: parseNumber("--seconds", options.seconds, { least: 0.001, most: 3600 }),
    samples: SAMPLES,
    cpuNode: cpuNode === undefined ? undefined : parseId("--cpu-node", cpuNode),
    memNode: memNode === undefined ? undefined : parseMemoryPlace(memNode),
  };
  const machine = hostMachine(targetOf(inspectHost(), { backend: "auto" }));
  const { text, json } = await bencher.run({ kernel, common, options, machine });
  if (options.json) printJson({ kernel, ...json, source: "measured" });
  else print(text);
}
