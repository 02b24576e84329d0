import { z } from "zod";
import { QUANTITY_NAMES } from "../quantities.js";
import { bytes, id } from "./host.js";

const uint64 = z
  .string()
  .regex(/^\d{1,20}$/)
  .describe("Decimal text, because JSON numbers lose integers above 2^53");

const threadSpan = z.object({
  startNs: z.number().describe("By the thread's own clock, from the sample's first start"),
  endNs: z.number(),
  work: z.number().positive().describe("Program bytes, loads or pages, by the kernel"),
});

const pages = z.object({
  baseBytes: bytes,
  bound: z.boolean().describe("Whether the buffer was bound to its threads' own NUMA node"),
  hugeBytes: bytes.nullable(),
  hugeShare: z.number().nullable().describe("The part of the buffer that the system really backed with huge pages"),
});

const bandwidthPoint = z.object({
  kernel: z.string(),
  cpus: z.array(id).min(1),
  sizeBytes: bytes,
  pages,
  variant: z.string(),
  trials: z.array(z.object({ variant: z.string(), bytesPerSecond: z.array(z.number()) })),
  samples: z.array(z.array(threadSpan).min(1)).min(1),
});

const latencyPoint = z.object({
  mode: z.enum(["tlb-friendly", "random"]),
  cpu: id,
  sizeBytes: bytes.positive(),
  seed: id,
  pages,
  samples: z.array(threadSpan).min(1),
});

const count = z.object({
  event: z.string(),
  pmu: z.string(),
  cpu: id.nullable(),
  socket: id.nullable(),
  count: uint64,
  enabledNs: uint64,
  runningNs: uint64,
});

const expectation = z.object({
  socket: id.nullable(),
  term: z.string().describe("Why the kernel causes this part"),
  low: z.number(),
  nominal: z.number(),
  high: z.number(),
});

const metric = z.object({
  name: z.string(),
  formula: z.string(),
  measures: z.enum(QUANTITY_NAMES),
  caveat: z.string().nullable(),
});

const countedWindow = z.object({ seconds: z.number().positive(), counts: z.array(count) });

const series = z.object({
  kernel: z.string(),
  samples: z.array(countedWindow.extend({ threads: z.array(threadSpan), expected: z.array(expectation) })),
});

const counted = z.object({
  quantity: z.enum(QUANTITY_NAMES),
  metric,
  tolerance: z.number().positive(),
  idle: z.array(countedWindow),
  series: z.array(series).min(1),
});

const uncounted = z.object({ quantity: z.enum(QUANTITY_NAMES), unsupported: z.string() });

const subject = z.object({
  name: z.string(),
  formula: z.string().describe("Over the raw counts, by their event labels"),
  unit: z.string(),
  scale: z.number(),
  isEvent: z.boolean(),
  caveat: z.string().nullable(),
});

const countedKernel = z.object({
  kernel: z.string(),
  cpus: z.array(id).min(1),
  sizeBytes: bytes,
  passes: z.array(countedWindow.extend({ threads: z.array(threadSpan).min(1) })).min(1),
});

const origin = { experiment: z.string() };

export const stepSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("bandwidth"), ...origin, points: z.array(bandwidthPoint).min(1) }),
  z.object({ type: z.literal("latency"), ...origin, points: z.array(latencyPoint).min(1) }),
  z.object({
    type: z.literal("counters"),
    ...origin,
    subjects: z.array(subject),
    warnings: z.array(z.string()),
    points: z.array(countedKernel).min(1),
  }),
  z.object({ type: z.literal("validation"), ...origin, checks: z.array(z.union([counted, uncounted])) }),
]);

export type ThreadSpan = z.infer<typeof threadSpan>;
export type Pages = z.infer<typeof pages>;
export type BandwidthPoint = z.infer<typeof bandwidthPoint>;
export type LatencyPoint = z.infer<typeof latencyPoint>;
export type ChaseMode = LatencyPoint["mode"];
export type Count = z.infer<typeof count>;
export type Expectation = z.infer<typeof expectation>;
export type Metric = z.infer<typeof metric>;
export type CountedWindow = z.infer<typeof countedWindow>;
export type Series = z.infer<typeof series>;
export type CountedCheck = z.infer<typeof counted>;
export type Check = CountedCheck | z.infer<typeof uncounted>;
export type Subject = z.infer<typeof subject>;
export type CountedKernel = z.infer<typeof countedKernel>;
export type Step = z.infer<typeof stepSchema>;
