import { InputError, KiB, QUANTITY_NAMES, chooseName, parseSize } from "@pmon-bench/pmon-core";
import { CHASE_MODES, KERNELS, STREAM_KERNELS, VARIANT_NAMES } from "@pmon-bench/workloads";
import { z } from "zod";
import { type ThreadChoice, parseThreads } from "../runner/sizing.js";

/** Lets a value be checked by the same function as on the command line. */
function checkedBy<Value>(read: (text: string) => Value): (input: string | number, context: z.RefinementCtx) => Value {
  return (input, context) => {
    try {
      return read(String(input));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue({ code: "custom", message: error.message });
      return z.NEVER;
    }
  };
}

function name<Name extends string>(kind: string, names: readonly Name[]): z.ZodType<Name, string> {
  return z
    .string()
    .meta({ enum: names })
    .transform(checkedBy((text) => chooseName(kind, text, names)));
}

/** A single value stands for a list of one. */
function listOf<Value>(item: z.ZodType<Value>, defaults: readonly Value[]): z.ZodType<Value[]> {
  const list = z.array(item).min(1).max(1024);
  const schema = z.preprocess((value) => (Array.isArray(value) ? (value as unknown[]) : [value]), list);
  return schema.transform((values) => [...new Set(values)]).default([...defaults]);
}

const scalar = z.union([z.string(), z.number()], { error: "Expected a word or a number" });
const size = scalar.transform(checkedBy(parseSize));
const sizeOrAuto = scalar
  .transform(checkedBy((text) => (text.toLowerCase() === "auto" ? "auto" : parseSize(text))))
  .default("auto");
const threads = scalar.transform(checkedBy(parseThreads));
const seconds = z.number().positive().max(3600);
const samples = z.int().min(1).max(1000);
const kernelNames = STREAM_KERNELS.map((kernel) => kernel.name);
const kernel = name("streaming kernel", kernelNames);

export const STEP_SCHEMAS = {
  bandwidth: z.strictObject({
    measure: z.literal("bandwidth"),
    kernels: listOf(kernel, kernelNames),
    threads: listOf<ThreadChoice>(threads, [1, "cores"]).describe("Numbers, or cores, all or sweep"),
    size: sizeOrAuto.describe("The total of all arrays of all threads"),
    seconds: seconds.default(0.25).describe("Measuring time of each kernel and thread count"),
    samples: samples.default(5),
    tuneSeconds: seconds.default(0.4).describe("Time for choosing each variant"),
    variant: name("variant", VARIANT_NAMES)
      .optional()
      .describe("A variant or an instruction set, in place of the fastest"),
  }),
  latency: z.strictObject({
    measure: z.literal("latency"),
    modes: listOf(name("mode", CHASE_MODES), CHASE_MODES),
    from: size.default(4 * KiB),
    to: sizeOrAuto,
    pointsPerDoubling: z.int().min(1).max(16).default(2),
    seconds: seconds.default(0.05).describe("Measuring time of each size"),
    samples: samples.default(5),
    seed: z.int().nonnegative().default(1),
  }),
  counters: z.strictObject({
    measure: z.literal("counters"),
    metrics: listOf(z.string(), []).describe("Metrics, quantities or formulas"),
    events: listOf(z.string(), []),
    kernels: listOf(
      name(
        "kernel",
        KERNELS.map((known) => known.name),
      ),
      ["load"],
    ),
    threads: listOf<ThreadChoice>(threads, ["cores"]).describe("The chase always runs on one"),
    size: sizeOrAuto,
    seconds: seconds.default(0.25).describe("The length of each pass"),
    variant: name("variant", VARIANT_NAMES).optional(),
    mode: name("mode", CHASE_MODES).default("tlb-friendly"),
    seed: z.int().nonnegative().default(1),
  }),
  validation: z.strictObject({
    measure: z.literal("validation"),
    quantities: listOf(name("quantity", QUANTITY_NAMES), QUANTITY_NAMES),
    kernels: listOf(kernel, ["load", "copy", "update", "store-nt"]).describe("The kernels that test DRAM metrics"),
    size: sizeOrAuto,
    seconds: seconds.default(0.2).describe("The longest sample"),
    repeats: z.int().min(1).max(100).default(2).describe("Samples at each of five amounts of work"),
  }),
};

export const experimentSchema = z.strictObject({
  name: z.string().min(1).optional().describe("The file's name, unless given"),
  description: z.string().default(""),
  hugePages: z.boolean().default(true),
  steps: z
    .array(
      z.discriminatedUnion("measure", [
        STEP_SCHEMAS.bandwidth,
        STEP_SCHEMAS.latency,
        STEP_SCHEMAS.counters,
        STEP_SCHEMAS.validation,
      ]),
    )
    .min(1)
    .max(1000),
});

export type Experiment = z.infer<typeof experimentSchema> & { name: string };
export type BandwidthSettings = z.infer<typeof STEP_SCHEMAS.bandwidth>;
export type LatencySettings = z.infer<typeof STEP_SCHEMAS.latency>;
export type CountersSettings = z.infer<typeof STEP_SCHEMAS.counters>;
export type ValidationSettings = z.infer<typeof STEP_SCHEMAS.validation>;
