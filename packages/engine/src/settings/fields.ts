// The kinds of value that experiments, formula files and options hold.
import { InputError, MISS_SCOPES, QUANTITY_NAMES, STRENGTHS, chooseName, parseSize } from "@pmon-bench/pmon-core";
import { relationsSchema } from "@pmon-bench/pmon-core/relations-schema";
import { CHASE_MODES, MIX_NAMES, STREAM_KERNELS, VARIANT_NAMES } from "@pmon-bench/workloads";
import { z } from "zod";
import { type ThreadChoice, parseBlockSize, parseMemoryPlace, parseThreads, parseTolerance } from "./values.js";

/** A number of bytes, or text such as "64KiB" or "2 GB". */
export type Size = number | string;

/** Turns a parser's InputError into an issue at the value's place, so that files and flags share their parsers. */
export function checkedBy<Value>(
  read: (text: string) => Value,
): (input: string | number, context: z.RefinementCtx) => Value {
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

/** Files may write the name in any letter case. The input type offers only its usual spelling. */
export function name<Name extends string>(kind: string, names: readonly Name[]): z.ZodType<Name, Name> {
  const schema: z.ZodType<Name> = z
    .string()
    .meta({ enum: names })
    .transform(checkedBy((text) => chooseName(kind, text, names)));
  return schema as z.ZodType<Name, Name>;
}

/** A single value stands for a list of one. */
export function list<Value, Input>(item: z.ZodType<Value, Input>): z.ZodType<Value[], Input | readonly Input[]> {
  const schema: z.ZodType<Value[]> = z
    .preprocess((value) => (Array.isArray(value) ? (value as unknown[]) : [value]), z.array(item).min(1).max(1024))
    .transform((values) => [...new Set(values)]);
  return schema as z.ZodType<Value[], Input | readonly Input[]>;
}

export function listOf<Value, Input>(
  item: z.ZodType<Value, Input>,
  defaults: readonly NoInfer<Value>[],
): z.ZodDefault<z.ZodType<Value[], Input | readonly Input[]>> {
  return list(item).default([...defaults]);
}

/** A word or a number, which `read` checks. */
export function parsedBy<Value, Input = Value>(read: (text: string) => Value): z.ZodType<Value, Input> {
  const schema: z.ZodType<Value> = z
    .union([z.string(), z.number()], { error: "Expected a word or a number" })
    .transform(checkedBy(read));
  return schema as z.ZodType<Value, Input>;
}

export const size = parsedBy<number, Size>(parseSize);
export const sizeOrAuto = parsedBy<number | "auto", Size>((text) =>
  text.toLowerCase() === "auto" ? "auto" : parseSize(text),
).default("auto");
export const blockSize = parsedBy<number, Size>(parseBlockSize);
export const threads = parsedBy<ThreadChoice>(parseThreads);
export const team = threads
  .refine((choice) => choice !== "sweep", "This step takes one thread count: a number, cores or all.")
  .default("cores");
export const seconds = z.number().positive().max(3600);
export const budget = z.number().nonnegative().max(86_400);
export const samples = z.int().min(1).max(1000);
export const precision = parsedBy<number, number | `${number}%` | "off">((text) =>
  /^(off|0%?)$/i.test(text) ? 0 : parseTolerance(text, "precision"),
)
  .optional()
  .describe(
    "Sampling stops once the 95% confidence interval is this tight, such as 1%. By default, and with off, all samples are taken.",
  );
export const id = z.int().nonnegative();
export const memoryPlace = parsedBy(parseMemoryPlace);
export const path = z
  .string()
  .min(1, "It cannot be empty")
  .optional()
  .describe("A folder for a scratch file, or a file or block device to read");
export const quantity = name("quantity", QUANTITY_NAMES);
export const tolerance = parsedBy<number, number | `${number}%`>(parseTolerance).describe("Such as 5% or 0.05");
export const mixes = listOf(name("mix", MIX_NAMES), MIX_NAMES).describe("Lines read to lines written");

export const STREAM_KERNEL_NAMES = STREAM_KERNELS.map((kernel) => kernel.name);
export const streamKernel = name("streaming kernel", STREAM_KERNEL_NAMES);
export const variant = name("variant", VARIANT_NAMES)
  .optional()
  .describe("A variant or an instruction set, in place of the fastest");

export const PLACE = {
  cpuNode: id.optional().describe("Use only this NUMA node's CPUs"),
  memNode: memoryPlace.optional().describe("A NUMA node or interleaved, in place of each thread's own node"),
};
export const STREAMING = {
  size: sizeOrAuto.describe("The total of all arrays of all threads"),
  seconds: seconds.default(0.25).describe("Measuring time of each point"),
  samples: samples.default(5),
  precision,
  tuneSeconds: seconds.default(0.4).describe("Time for each trial of the variants"),
  variant,
};
export const CHASING = { mode: name("mode", CHASE_MODES).default("tlb-friendly"), seed: id.default(1) };

export const strength = name("strength", STRENGTHS);

export const formulaSchema = z.strictObject({
  formula: z.string().min(1, "It cannot be empty"),
  measures: name("quantity", [...QUANTITY_NAMES, "none"]).default("none"),
  like: z.string().min(1).optional().describe("A built-in metric whose test it takes, in place of a quantity"),
  relations: relationsSchema.optional().describe("What is known of it, in place of a quantity"),
  destination: id.optional().describe("For link traffic: the socket whose incoming data it covers"),
  misses: name("kind of miss", MISS_SCOPES).optional().describe("For a latency: whose misses it covers"),
  tolerance: tolerance.optional(),
  unit: z.string().optional().describe("Such as MiB, GB/s or percent, if not the quantity's own"),
  description: z.string().optional(),
  caveat: z.string().optional(),
});

/** A formula says in just one way how it is to be tested. */
export function checkOneTest(
  { measures, like, relations }: z.output<typeof formulaSchema>,
  context: z.RefinementCtx,
): void {
  const ways = [measures !== "none", like, relations].filter(Boolean).length;
  if (ways === 1) return;
  const message =
    ways === 0
      ? `"measures" is missing. Give a quantity, such as dram.read, or in its place "like" or "relations".`
      : 'Give only one of "measures", "like" and "relations".';
  context.addIssue({ code: "custom", message, path: ["measures"] });
}

/** The keys of the mapping at this path within some formulas. */
export function formulaKeysAt(path: readonly PropertyKey[]): string[] {
  return Object.keys((path.at(-1) === "relations" ? relationsSchema : formulaSchema).shape);
}

/** Formulas by their names. */
export const formulasSchema = z
  .record(z.string(), formulaSchema.superRefine(checkOneTest))
  .transform((named) => Object.entries(named).map(([key, formula]) => ({ name: key, ...formula })));
