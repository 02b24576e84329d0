import { KiB, MiB, QUANTITY_NAMES, chooseName, parseSize } from "@pmon-bench/pmon-core";
import {
  CHASE_MODES,
  DMA_KERNELS,
  DMA_PATTERNS,
  ENGINES,
  MIX_NAMES,
  STREAM_KERNELS,
  VARIANT_NAMES,
} from "@pmon-bench/workloads";
import { z } from "zod";
import {
  MOST_CHAINS,
  MOST_QUEUED,
  type ThreadChoice,
  parseBlockSize,
  parseMemoryPlace,
  parseThreads,
} from "../numbers.js";
import { checkedBy, formulasSchema, list, listOf, name, quantity, scalar, size, tolerance } from "./fields.js";

export const WORK_PLACEHOLDER = "{work}";

const sizeOrAuto = scalar
  .transform(checkedBy((text) => (text.toLowerCase() === "auto" ? "auto" : parseSize(text))))
  .default("auto");
const threads = scalar.transform(checkedBy(parseThreads));
const team = threads
  .refine((choice) => choice !== "sweep", "This step takes one thread count: a number, cores or all.")
  .default("cores");
const seconds = z.number().positive().max(3600);
const budget = z.number().nonnegative().max(86_400);
const samples = z.int().min(1).max(1000);
const id = z.int().nonnegative();
const kernelNames = STREAM_KERNELS.map((kernel) => kernel.name);
const dmaNames = DMA_KERNELS.map((kernel) => kernel.name);
const kernel = name("streaming kernel", kernelNames);
const variant = name("variant", VARIANT_NAMES)
  .optional()
  .describe("A variant or an instruction set, in place of the fastest");
const mixes = listOf(name("mix", MIX_NAMES), MIX_NAMES).describe("Lines read to lines written");
const memoryPlace = scalar.transform(checkedBy(parseMemoryPlace));
const path = z.string().min(1).optional().describe("A folder for a scratch file, or a file or block device to read");

const PLACE = {
  cpuNode: id.optional().describe("Use only this NUMA node's CPUs"),
  memNode: memoryPlace.optional().describe("A NUMA node or interleaved, in place of each thread's own node"),
};
const STREAMING = {
  size: sizeOrAuto.describe("The total of all arrays of all threads"),
  seconds: seconds.default(0.25).describe("Measuring time of each point"),
  samples: samples.default(5),
  tuneSeconds: seconds.default(0.4).describe("Time for choosing each variant"),
  variant,
};
const CHASING = { mode: name("mode", CHASE_MODES).default("tlb-friendly"), seed: id.default(1) };
const JUDGING = {
  metrics: listOf(z.string(), []).describe("Built-in metrics that claim a quantity"),
  formulas: formulasSchema.default([]),
  tolerance: tolerance.optional(),
  repeats: z.int().min(1).max(100).default(2).describe("Samples of each amount of work in a round"),
  budget: budget.default(10).describe("Seconds for further rounds while a verdict is inconclusive"),
};

const amount = scalar.transform(
  checkedBy((text) => (Number(text) >= 0 && text.trim() !== "" ? Number(text) : parseSize(text))),
);
const range = z
  .preprocess((value) => (Array.isArray(value) ? (value as unknown[]) : [value, value]), z.tuple([amount, amount]))
  .refine(([low, high]) => low <= high && Number.isFinite(high), "A range is [least, most].");
const DECLARABLE = QUANTITY_NAMES.filter((known) => known !== "miss.latency");
const declaredQuantity = checkedBy((text) => chooseName("quantity", text, DECLARABLE));

export const STEP_SCHEMAS = {
  bandwidth: z.strictObject({
    measure: z.literal("bandwidth"),
    kernels: listOf(kernel, kernelNames),
    threads: listOf<ThreadChoice>(threads, [1, "cores"]).describe("Numbers, or cores, all or sweep"),
    ...STREAMING,
    ...PLACE,
  }),
  latency: z.strictObject({
    measure: z.literal("latency"),
    modes: listOf(name("mode", CHASE_MODES), CHASE_MODES),
    from: size.default(4 * KiB),
    to: sizeOrAuto,
    pointsPerDoubling: z.int().min(1).max(16).default(2),
    seconds: seconds.default(0.05).describe("Measuring time of each size"),
    samples: samples.default(5),
    seed: CHASING.seed,
    ...PLACE,
  }),
  numa: z.strictObject({
    measure: z.literal("numa"),
    cpuNodes: list(id).optional(),
    memNodes: list(memoryPlace).optional(),
    kernel: kernel.default("load"),
    threads: team.describe("On each node"),
    ...STREAMING,
    ...CHASING,
  }),
  mixes: z.strictObject({ measure: z.literal("mixes"), mixes, threads: team, ...STREAMING, ...PLACE }),
  "loaded-latency": z.strictObject({
    measure: z.literal("loaded-latency"),
    mixes,
    threads: team.describe("The chase and the injectors together"),
    budget: budget.default(3).describe("Seconds for each curve"),
    ...STREAMING,
    seconds: seconds.default(0.15).describe("Measuring time of each point"),
    samples: samples.default(3),
    ...CHASING,
    ...PLACE,
  }),
  parallelism: z.strictObject({
    measure: z.literal("parallelism"),
    chains: listOf(z.int().min(1).max(MOST_CHAINS), [1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64]),
    size: sizeOrAuto,
    seconds: seconds.default(0.1).describe("Measuring time of each number of chains"),
    samples: samples.default(5),
    ...CHASING,
    ...PLACE,
  }),
  "core-to-core": z.strictObject({
    measure: z.literal("core-to-core"),
    cpus: list(id)
      .refine((ids) => ids.length > 1, "Give two CPUs or more.")
      .optional(),
    seconds: seconds.default(0.015).describe("Measuring time of each pair"),
    samples: samples.default(3),
    budget: budget.default(20).describe("Seconds for all pairs, beyond which the CPUs are sampled"),
  }),
  dma: z.strictObject({
    measure: z.literal("dma"),
    kernels: listOf(name("DMA kernel", dmaNames), dmaNames),
    path,
    size: sizeOrAuto.describe("Of the scratch file, or how much of the file or device to read"),
    blockSizes: listOf(scalar.transform(checkedBy(parseBlockSize)), [4 * KiB, MiB]),
    queueDepths: listOf(z.int().min(1).max(MOST_QUEUED), [16]),
    pattern: name("pattern", DMA_PATTERNS).default("random"),
    engine: name("engine", ENGINES).optional(),
    cpuNode: PLACE.cpuNode,
    memNodes: list(
      scalar.transform(checkedBy((text) => (text.toLowerCase() === "all" ? "all" : parseMemoryPlace(text)))),
    )
      .transform((places) => (places.includes("all") ? "all" : places.filter((place) => place !== "all")))
      .optional()
      .describe("NUMA nodes for the buffer, interleaved, or all"),
    seconds: seconds.default(0.5).describe("Measuring time of each point"),
    samples: samples.default(5),
  }),
  counters: z.strictObject({
    measure: z.literal("counters"),
    metrics: listOf(z.string(), []).describe("Metrics, quantities or formulas"),
    events: listOf(z.string(), []),
    kernels: listOf(name("kernel", [...kernelNames, "chase"]), ["load"]),
    threads: listOf<ThreadChoice>(threads, ["cores"]).describe("The chase always runs on one"),
    size: sizeOrAuto,
    seconds: seconds.default(0.25).describe("The length of each pass"),
    variant,
    ...CHASING,
    ...PLACE,
  }),
  validation: z.strictObject({
    measure: z.literal("validation"),
    quantities: listOf(quantity, []).describe("Each stands for all of the host's metrics for it"),
    ...JUDGING,
    identities: z.boolean().default(true).describe("Also compare the boxes that count the same quantities"),
    kernels: listOf(kernel, ["load", "copy", "update", "store-nt"]).describe("The kernels that test DRAM metrics"),
    path,
    size: sizeOrAuto,
    seconds: seconds.default(0.2).describe("The longest sample"),
  }),
  command: z.strictObject({
    measure: z.literal("command"),
    name: z.string().min(1).optional(),
    command: z
      .array(z.union([z.string(), z.int().transform(String)], { error: "Put this argument in quotes" }), {
        error: "Expected a list: the program, then each argument",
      })
      .refine(
        (words) => words.slice(1).some((word) => word.includes(WORK_PLACEHOLDER)),
        `An argument must hold "${WORK_PLACEHOLDER}", which each amount of work replaces.`,
      )
      .refine((words) => words.every((word) => !word.includes("\0")), "An argument cannot hold a NUL character."),
    work: list(z.number().positive()).refine(
      (amounts) => amounts.length >= 4,
      "A slope takes four or more different amounts of work.",
    ),
    traffic: z
      .record(z.string(), range)
      .transform((declared, context) =>
        Object.fromEntries(Object.entries(declared).map(([key, value]) => [declaredQuantity(key, context), value])),
      )
      .refine((declared) => Object.keys(declared).length > 0, "Declare at least one quantity, as in `dram.read: 24`.")
      .describe("Each quantity for one unit of work, as an amount or as [least, most]"),
    socket: id.optional().describe("Where the traffic falls, if on one socket"),
    timeout: seconds.default(600),
    estimate: seconds.default(1).describe("Seconds that one run takes, for the time estimate and --budget"),
    ...JUDGING,
  }),
};

type StepSchema = (typeof STEP_SCHEMAS)[keyof typeof STEP_SCHEMAS];

const MOST_POINTS = 20_000;
const SWEPT = ["kernels", "threads", "blockSizes", "queueDepths", "cpuNodes", "memNodes"];

function pointsOf(step: object): number {
  return Object.entries(step).reduce(
    (points, [key, value]) => points * (SWEPT.includes(key) && Array.isArray(value) ? value.length : 1),
    1,
  );
}

export const experimentSchema = z.strictObject({
  name: z.string().min(1).optional().describe("The file's name, unless given"),
  description: z.string().default(""),
  hugePages: z.boolean().default(true),
  validate: z.boolean().default(true).describe("Test each reported metric that claims a quantity"),
  steps: z
    .array(
      z
        .discriminatedUnion("measure", Object.values(STEP_SCHEMAS) as [StepSchema, ...StepSchema[]])
        .refine(
          (step) => pointsOf(step) <= MOST_POINTS,
          `A step's lists may make ${MOST_POINTS} combinations. Shorten them.`,
        ),
    )
    .min(1)
    .max(1000),
});

export type Experiment = z.infer<typeof experimentSchema> & { name: string };
export type StepSettings = Experiment["steps"][number];
export type Settings<Measure extends keyof typeof STEP_SCHEMAS> = z.infer<(typeof STEP_SCHEMAS)[Measure]>;
