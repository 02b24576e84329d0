import { elementAt } from "@pmon-bench/pmon-core";
import { Workbench } from "@pmon-bench/workloads";
import type { Measurement } from "@pmon-bench/engine/runner/measurement";
import type { Machine } from "@pmon-bench/engine/machine";
import { checkMemory } from "@pmon-bench/engine/runner/sizing";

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
  machine: Machine;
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
  { machine, options }: Request,
): Promise<Result> {
  const measurement = elementAt(planned, 0);
  checkMemory(measurement.demands, 0, machine);
  const workbench = await Workbench.open(machine.topology, measurement.demands, options.hugePages, machine.runtime);
  return measurement.run(workbench).finally(() => workbench.close());
}
