// What a verdict is worked out from.
import { z } from "zod";
import { MISS_SCOPES } from "../quantities.js";
import { id } from "./host.js";
import { countedWindow, expectation, quantity, threadSpan } from "./samples.js";

const metric = z.object({
  name: z.string(),
  formula: z.string(),
  measures: quantity,
  caveat: z.string().nullable(),
  misses: z.enum(MISS_SCOPES).optional().describe("For a latency: which LLC misses it should cover"),
  sumOnly: z.boolean().optional().describe("Only the sum of the sockets can be tested"),
});

const sample = countedWindow.extend({
  threads: z.array(threadSpan),
  expected: z.array(expectation),
  others: z.partialRecord(quantity, z.number()).optional().describe("The nominal amount of the other quantities"),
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
