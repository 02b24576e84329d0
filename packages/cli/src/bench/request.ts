import { elementAt } from "@pmon-bench/pmon-core";
import { Workbench } from "@pmon-bench/workloads";
import type { Measurement } from "../runner/measurement.js";
import type { Resources } from "../runner/resources.js";
import { checkMemory } from "../runner/sizing.js";

export interface BenchOptions {
  size?: string;
  threads?: string;
  seconds: string;
  cpuNode?: string;
  memNode?: string;
  variant?: string;
  mode?: string;
  seed?: string;
  chains?: string;
  cpus?: string;
  path?: string;
  blockSize?: string;
  queueDepth?: string;
  pattern?: string;
  engine?: string;
  hugePages: boolean;
  json?: boolean;
}

/** The options that all kernels share, checked, and the rest as typed. */
export interface Request {
  kernel: string;
  common: {
    size: number | "auto";
    seconds: number;
    samples: number;
    cpuNode: number | undefined;
    memNode: number | "interleaved" | undefined;
  };
  options: BenchOptions;
  resources: Resources;
}

export interface Outcome {
  text: string;
  json: object;
}

/** A family of kernels, and the options that only it takes. */
export interface Bencher {
  options: readonly (keyof BenchOptions)[];
  run(request: Request): Promise<Outcome>;
}

export async function measureOne<Result>(
  planned: Measurement<Result>[],
  { resources, options }: Request,
): Promise<Result> {
  const measurement = elementAt(planned, 0);
  checkMemory(measurement.demands, 0, resources);
  const workbench = await Workbench.open(resources.topology, measurement.demands, options.hugePages, resources.machine);
  return measurement.run(workbench).finally(() => workbench.close());
}
