import { z } from "zod";
import { benchmark } from "./benchmark.js";
import { check, formulaSamples } from "./checks.js";
import { drive } from "./drive.js";
import { bytes, id } from "./host.js";
import { recording } from "./recording.js";
import {
  countedMetric,
  countedWindow,
  histogram,
  memoryPlace,
  mix,
  pages,
  threadSpan,
  observedTraffic,
} from "./samples.js";

const trials = z.array(z.object({ variant: z.string(), bytesPerSecond: z.array(z.number()) }));

const sharedTrial = z
  .object({
    step: id.describe("Its step's place among the run's steps"),
    point: z.string(),
    placement: z.string().describe("The class of placement that both points belong to"),
  })
  .meta({ id: "sharedTrial", description: "The point whose trial chose the variant, if this one held none" });

const bandwidthPoint = z.object({
  kernel: z.string(),
  cpus: z.array(id).min(1),
  sizeBytes: bytes,
  pages,
  variant: z.string(),
  trials,
  sharedTrial: sharedTrial.optional(),
  samples: z.array(z.array(threadSpan).min(1)).min(1),
  traffic: observedTraffic.optional(),
});

const latencyPoint = z.object({
  mode: z.enum(["tlb-friendly", "random"]),
  cpu: id,
  sizeBytes: bytes.positive(),
  seed: id,
  pages,
  chains: id.optional().describe("Independent pointer chains, if more than one"),
  samples: z.array(threadSpan).min(1),
  traffic: observedTraffic.optional(),
});

const countedKernel = z.object({
  kernel: z.string(),
  cpus: z.array(id).min(1),
  sizeBytes: bytes,
  variant: z.string().optional(),
  trials: trials.optional(),
  sharedTrial: sharedTrial.optional(),
  passes: z.array(countedWindow.extend({ threads: z.array(threadSpan).min(1) })).min(1),
});

const nodeCell = z.tuple([id, memoryPlace]);
const nodePair = z.object({ cpuNode: id, memory: memoryPlace, bandwidth: bandwidthPoint, latency: latencyPoint });

const loadedPoint = z.object({
  offeredBytesPerSecond: z
    .number()
    .nonnegative()
    .nullable()
    .describe("The rate limit of all injectors together; null is unthrottled"),
  samples: z.array(z.object({ chase: threadSpan, injectors: z.array(threadSpan) })).min(1),
  batches: histogram,
  traffic: observedTraffic,
});

const loadedCurve = z.object({
  mix,
  variant: z.string(),
  trials: trials.optional(),
  sharedTrial: sharedTrial.optional(),
  chase: z.object({ cpu: id, sizeBytes: bytes, pages, batchLoads: z.int().positive() }),
  injectors: z.object({ cpus: z.array(id).min(1), sizeBytes: bytes, pages }),
  points: z.array(loadedPoint).min(1).describe("In the order measured"),
});

const cpuPair = z.object({ cpus: z.tuple([id, id]), samples: z.array(threadSpan).min(1) });

const dmaPoint = z.object({
  kernel: z.enum(["dma-to-host", "dma-from-host"]),
  engine: z.enum(["io_uring", "aio"]),
  pinning: z
    .enum(["registered", "per-request"])
    .optional()
    .describe("Whether the buffer was pinned once, by registering it with io_uring, or for each request"),
  pattern: z.enum(["random", "sequential"]),
  blockBytes: bytes.positive(),
  queueDepth: id,
  cpu: id,
  pages,
  samples: z.array(threadSpan).min(1),
  requests: histogram,
  blockLayerBytes: bytes.nullable().describe("What Linux's block layer counted in this direction during the samples"),
  traffic: observedTraffic,
});

const failedPoint = z
  .object({
    index: id.describe("Its place among the step's planned points"),
    point: z.string(),
    cell: nodeCell.optional().describe("Its row and column, if the step measures a matrix"),
    reason: z.string(),
    pending: z.boolean().optional().describe("It has not failed: the run ended before it was done"),
  })
  .meta({ id: "failedPoint" });

const origin = {
  experiment: z.string(),
  measure: z.string().optional().describe("What the experiment calls a step with failures, if that is not its type"),
  failures: z.array(failedPoint).optional().describe("The points that were planned and have no result"),
};
const subjects = z.array(countedMetric).describe("The events and metrics that were counted while the kernels ran");

export const stepSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("bandwidth"), ...origin, points: z.array(bandwidthPoint).min(1) }),
  z.object({ type: z.literal("latency"), ...origin, points: z.array(latencyPoint).min(1) }),
  z.object({
    type: z.literal("counters"),
    ...origin,
    subjects,
    warnings: z.array(z.string()),
    points: z.array(countedKernel).min(1),
  }),
  z.object({
    type: z.literal("validation"),
    ...origin,
    checks: z.array(check),
    unjudged: z
      .array(formulaSamples)
      .optional()
      .describe("The samples of a step that was cut short. Kernels are missing, so they serve only to resume it."),
    warnings: z.array(z.string()).optional(),
  }),
  z.object({
    type: z.literal("numa"),
    ...origin,
    subjects,
    pairs: z.array(nodePair).min(1),
    leftOut: z
      .array(nodeCell)
      .optional()
      .describe("The CPU nodes and memory of the pairs that were not planned, because others of their class were"),
  }),
  z.object({ type: z.literal("mixes"), ...origin, subjects, points: z.array(bandwidthPoint.extend({ mix })).min(1) }),
  z.object({ type: z.literal("loaded-latency"), ...origin, subjects, curves: z.array(loadedCurve).min(1) }),
  z.object({ type: z.literal("parallelism"), ...origin, points: z.array(latencyPoint).min(1) }),
  z.object({ type: z.literal("core-to-core"), ...origin, pairs: z.array(cpuPair).min(1) }),
  z.object({ type: z.literal("dma"), ...origin, subjects, drive, points: z.array(dmaPoint).min(1) }),
  z.object({ type: z.literal("recording"), ...origin, ...recording.shape }),
  z.object({ type: z.literal("benchmark"), ...origin, ...benchmark.shape }),
  z.object({ type: z.literal("skipped"), ...origin, measure: z.string(), reason: z.string() }),
  z.object({ type: z.literal("failed"), ...origin, measure: z.string(), reason: z.string() }),
]);

export type BandwidthPoint = z.infer<typeof bandwidthPoint>;
export type SharedTrial = z.infer<typeof sharedTrial>;
export type LatencyPoint = z.infer<typeof latencyPoint>;
export type ChaseMode = LatencyPoint["mode"];
export type CountedKernel = z.infer<typeof countedKernel>;
/** A CPU node and a place for its memory. */
export type NodeCell = z.infer<typeof nodeCell>;
export type NodePair = z.infer<typeof nodePair>;
export type LoadedPoint = z.infer<typeof loadedPoint>;
export type LoadedCurve = z.infer<typeof loadedCurve>;
export type CpuPair = z.infer<typeof cpuPair>;
export type DmaPoint = z.infer<typeof dmaPoint>;
export type FailedPoint = z.infer<typeof failedPoint>;
export type Step = z.infer<typeof stepSchema>;
export type StepOf<Type extends Step["type"]> = Extract<Step, { type: Type }>;
