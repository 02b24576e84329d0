import { InputError, type MemoryPlace, MiB, chooseName } from "@pmon-bench/pmon-core";
import { type CHASE_MODES, DMA_KERNELS, DMA_PATTERNS, ENGINES, KERNELS } from "@pmon-bench/workloads";
import { z } from "zod";
import { checkObject } from "../files/yaml.js";
import { MOST_CHAINS, MOST_QUEUED } from "../settings/values.js";
import {
  CHASING,
  PLACE,
  blockSize,
  id,
  name,
  path,
  seconds,
  sizeOrAuto,
  threads,
  variant,
} from "../settings/fields.js";

export interface BenchOptions {
  /** The total of all arrays in bytes. The default lies well beyond the caches. */
  size?: number | undefined;
  /** Only streaming kernels have a choice. "cores" leaves SMT siblings idle, and the default is 1. */
  threads?: number | "cores" | "all" | undefined;
  /**
   * For a streaming kernel: lets `threads` exceed the CPUs. The threads on a CPU take turns, so this measures pmon's own
   * overhead, and not what as many CPUs could do.
   */
  oversubscribe?: boolean | undefined;
  /** The time to measure for. The default is 1. */
  seconds?: number | undefined;
  cpuNode?: number | undefined;
  memNode?: MemoryPlace | undefined;
  hugePages?: boolean | undefined;
  /** For a streaming kernel: a variant or an instruction set. The default is the fastest by trial. */
  variant?: string | undefined;
  /** For chase. */
  mode?: (typeof CHASE_MODES)[number] | undefined;
  seed?: number | undefined;
  chains?: number | undefined;
  /** For pingpong: the two CPUs. */
  cpus?: readonly number[] | undefined;
  /** For DMA. */
  path?: string | undefined;
  blockSize?: number | undefined;
  queueDepth?: number | undefined;
  pattern?: (typeof DMA_PATTERNS)[number] | undefined;
  engine?: (typeof ENGINES)[number] | undefined;
}

const benchSchema = z.strictObject({
  size: sizeOrAuto,
  threads: threads.refine((choice) => choice !== "sweep", "Give one thread count. An experiment can sweep.").optional(),
  oversubscribe: z.boolean().default(false),
  seconds: seconds.default(1),
  ...PLACE,
  hugePages: z.boolean().default(true),
  variant,
  ...CHASING,
  chains: z.int().min(1).max(MOST_CHAINS).default(1),
  cpus: z.array(id).optional(),
  path,
  blockSize: blockSize.default(MiB),
  queueDepth: z.int().min(1).max(MOST_QUEUED).default(16),
  pattern: name("pattern", DMA_PATTERNS).default("random"),
  engine: name("engine", ENGINES).optional(),
});

export type BenchSettings = z.output<typeof benchSchema> & { kernel: string; samples: number };
export type KernelFamily = keyof typeof FAMILY_OPTIONS;

const SAMPLES = 9;
const SHARED_OPTIONS = ["threads", "seconds", "cpuNode", "hugePages"];
const FAMILY_OPTIONS = {
  stream: ["size", "memNode", "variant", "oversubscribe"],
  chase: ["size", "memNode", "mode", "seed", "chains"],
  pingpong: ["cpus"],
  dma: ["size", "memNode", "path", "blockSize", "queueDepth", "pattern", "engine"],
};

/** An option that the chosen kernel does not take. */
export class StrayOptionError extends InputError {
  constructor(
    readonly option: string,
    readonly kernel: string,
  ) {
    super(`${option} does not apply to ${kernel}. Leave it out.`);
  }
}

export function familyOf(kernel: string): KernelFamily {
  if (kernel === "chase" || kernel === "pingpong") return kernel;
  return DMA_KERNELS.some((known) => known.name === kernel) ? "dma" : "stream";
}

export function checkBenchOptions(wanted: string, options: BenchOptions): BenchSettings {
  const kernel = chooseName(
    "kernel",
    wanted,
    KERNELS.map((known) => known.name),
  );
  const keys = Object.keys(benchSchema.shape);
  const settings = checkObject(options, "options", benchSchema, { keysAt: () => keys });
  const allowed = [...SHARED_OPTIONS, ...FAMILY_OPTIONS[familyOf(kernel)]];
  const stray = keys.find((key) => options[key as keyof BenchOptions] !== undefined && !allowed.includes(key));
  if (stray !== undefined) throw new StrayOptionError(stray, kernel);
  return { ...settings, kernel, samples: SAMPLES };
}
