// The parts that several kinds of step share.
import { z } from "zod";
import { QUANTITIES, type Quantity } from "../quantities.js";
import { bytes, id } from "./host.js";

const uint64 = z
  .string()
  .regex(/^\d{1,20}$/)
  .describe("Decimal text, because JSON numbers lose integers above 2^53");

export const quantity = z.enum(Object.keys(QUANTITIES) as Quantity[]);

export const threadSpan = z
  .object({
    startNs: z.number().describe("By the thread's own clock, from the sample's first start"),
    endNs: z.number(),
    work: z.number().positive().describe("Bytes, loads, cache-line transfers or pages, depending on the kernel"),
  })
  .meta({ id: "threadSpan" });

export const histogram = z
  .array(z.tuple([z.number().nonnegative(), z.int().positive()]))
  .min(1)
  .meta({ id: "histogram", description: "Nanoseconds, shortest first, and how often each was seen" });

export const memoryPlace = z.union([id, z.literal("interleaved")]);

export const mix = z.object({ name: z.string(), readShare: z.number().min(0).max(1), nonTemporal: z.boolean() });

export const pages = z
  .object({
    baseBytes: bytes,
    bound: z.boolean().describe("Whether the buffer was bound to its NUMA node or nodes"),
    hugeBytes: bytes.nullable(),
    hugeShare: z.number().nullable().describe("The part of the buffer that the system really backed with huge pages"),
    asked: memoryPlace.optional().describe("The requested NUMA placement. By default, each thread's memory is local."),
    sampled: z
      .array(z.object({ node: id, pages: id }))
      .optional()
      .describe("Where some of the pages were afterwards, if Linux reported it"),
  })
  .meta({ id: "pages" });

const count = z
  .object({
    event: z.string(),
    pmu: z.string(),
    cpu: id.nullable(),
    socket: id.nullable(),
    count: uint64,
    enabledNs: uint64,
    runningNs: uint64.describe("Less than enabledNs if the counter was multiplexed"),
  })
  .meta({ id: "count" });

export const countedWindow = z.object({ seconds: z.number().positive(), counts: z.array(count) });

export const expectation = z
  .object({
    socket: id.nullable(),
    otherEnd: id.optional().describe("The socket at the far end of a transfer, where a counter may see it instead"),
    term: z.string().describe("Why the kernel causes this part"),
    low: z.number(),
    nominal: z.number(),
    high: z.number(),
  })
  .meta({ id: "expectation" });

const traffic = z.partialRecord(quantity, z.array(expectation));

export const observedTraffic = z
  .object({
    expected: traffic,
    counted: countedWindow.optional(),
    threadSeconds: z
      .number()
      .nonnegative()
      .optional()
      .describe(
        "The part of the counted time in which the threads ran, by their own clocks. Rates of traffic are over this time.",
      ),
  })
  .meta({ id: "witnessed", description: "The traffic that all samples should have caused, and the counts meanwhile" });

export const countedMetric = z
  .object({
    name: z.string(),
    formula: z.string().describe("Over the raw counts, by their event labels"),
    unit: z.string(),
    scale: z.number(),
    isEvent: z.boolean(),
    caveat: z.string().nullable(),
  })
  .meta({ id: "subject" });

export type ThreadSpan = z.infer<typeof threadSpan>;
export type Histogram = z.infer<typeof histogram>;
export type MemoryPlace = z.infer<typeof memoryPlace>;
export type Mix = z.infer<typeof mix>;
export type Pages = z.infer<typeof pages>;
export type Count = z.infer<typeof count>;
export type CountedWindow = z.infer<typeof countedWindow>;
export type Expectation = z.infer<typeof expectation>;
export type Traffic = z.infer<typeof traffic>;
export type ObservedTraffic = z.infer<typeof observedTraffic>;
export type CountedMetric = z.infer<typeof countedMetric>;
