// What a verdict is worked out from.
import { z } from "zod";
import { MISS_SCOPES } from "../quantities.js";
import { CONDITION_NAMES } from "../relations.js";
import { id } from "./host.js";
import { countedWindow, expectation, quantity, threadSpan } from "./samples.js";

const metric = z.object({
  name: z.string(),
  formula: z.string(),
  measures: quantity,
  caveat: z.string().nullable(),
  misses: z.enum(MISS_SCOPES).optional().describe("For a latency: which LLC misses it should cover"),
  sumOnly: z.boolean().optional().describe("Only the sum of the sockets can be tested"),
  destination: id.optional().describe("For link traffic: only what goes to this socket is expected"),
  unit: z.string().optional().describe("For a metric that measures no quantity: what it gives"),
  silentIf: z.string().optional().describe("The setting under which a right formula counts nothing"),
  encodings: z
    .record(z.string(), z.string())
    .optional()
    .describe(
      "The PMU and config words of each perf event in the formula, since a platform file can redefine its name",
    ),
  isPercent: z.boolean().optional().describe("It was declared in percent, and the formula here is a hundredth of it"),
});

const condition = z.enum(CONDITION_NAMES);
const named = z.object({ name: z.string(), formula: z.string() });

const relations = z.object({
  low: named.optional(),
  high: named.optional(),
  equals: named.optional(),
  ordering: z.array(condition).optional().describe("From the lowest value to the highest"),
  unless: z.string().optional().describe("What makes a right formula break the ordering"),
});

const sample = countedWindow.extend({
  threads: z.array(threadSpan),
  expected: z.array(expectation),
  others: z.partialRecord(quantity, z.number()).optional().describe("The nominal amount of the other quantities"),
  setting: z.string().optional().describe("For a share or an occupancy: how the kernel was set"),
  unfilteredNs: z
    .number()
    .optional()
    .describe("The mean latency of all loads, including those that the metric should ignore"),
  disturbed: z
    .boolean()
    .optional()
    .describe("Other traffic came in a burst, so the sample was repeated and is left out of the fits"),
});

const series = z.object({
  kernel: z.string(),
  role: z
    .enum(["cached", "no-io"])
    .optional()
    .describe("For a control: its data stays in the caches, or it does no I/O"),
  condition: condition.optional().describe("For relations: the kind of load that the kernel stands for"),
  samples: z.array(sample),
});

export const formulaSamples = z.object({
  quantity,
  metric,
  tolerance: z.number().positive(),
  against: z
    .object({ name: z.string(), formula: z.string(), onOtherSockets: z.boolean() })
    .optional()
    .describe("For an identity: the metric whose count takes the place of the expected traffic"),
  relations: relations.optional().describe("What is tested in place of a quantity's known value"),
  crossChecks: z
    .array(z.object({ name: z.string(), formula: z.string(), measures: quantity, box: z.string() }))
    .optional()
    .describe("Built-in metrics that were counted in the same windows, each on another kind of box"),
  recorded: z
    .boolean()
    .optional()
    .describe("Another tool took the samples, with no idle windows and perhaps at one amount of work"),
  peak: z
    .object({ bytesPerSecond: z.number().positive(), basis: z.string() })
    .optional()
    .describe("The theoretical peak bandwidth of one socket"),
  mostBoxes: id.optional().describe("How many of the metric's boxes a socket can have"),
  uncountedSockets: z
    .array(id)
    .optional()
    .describe("Sockets that have none of the boxes which the formula needs. It is judged on the others."),
  idle: z.array(countedWindow),
  series: z.array(series).min(1),
});

const uncounted = z.object({ quantity, name: z.string().optional(), unsupported: z.string() });

export const check = z.union([formulaSamples, uncounted]);

export type Metric = z.infer<typeof metric>;
export type Sample = z.infer<typeof sample>;
export type Series = z.infer<typeof series>;
export type FormulaSamples = z.infer<typeof formulaSamples>;
export type CrossCheck = NonNullable<FormulaSamples["crossChecks"]>[number];
export type FormulaResult = z.infer<typeof check>;
