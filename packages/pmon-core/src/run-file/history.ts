import { z } from "zod";
import { id } from "./host.js";

const unixTime = z.number().min(0).max(1e11).describe("Unix time in seconds");
const rate = z.number().nonnegative();

const demand = z.object({
  intervals: z.int().positive(),
  seconds: z.number().positive().describe("The time for which every socket's traffic is known"),
  percentiles: z
    .array(z.object({ percent: z.number(), bytesPerSecond: rate, readShare: z.number().nullable() }))
    .min(1)
    .describe("Of all intervals, in rising order. The read share is that of the intervals at or above the rate."),
  means: z.array(rate.nullable()).describe("For each point of the timeline, in bytes per second"),
  peaks: z.array(rate.nullable()).describe("The busiest interval of each point of the timeline"),
  dailyPercents: z.array(z.number()).min(1).describe("The percentiles that `whole` and `days` give, in rising order"),
  sockets: z.array(z.object({ socket: id, whole: z.array(rate) })),
  days: z.array(
    z.object({
      start: unixTime,
      seconds: z.number().positive().describe("The part of this UTC day for which the demand is known"),
      server: z.array(rate),
      sockets: z.array(z.array(rate)).describe("In the order of the demand's `sockets`"),
    }),
  ),
});

/** What a recording on calendar time adds. Its timeline's `ends` are then in Unix time. */
export const history = z.object({
  instance: z.string().nullable().describe("Prometheus's label for the server"),
  start: unixTime,
  end: unixTime,
  gaps: z.object({ count: z.int().nonnegative(), seconds: z.number().nonnegative() }),
  resets: z.int().nonnegative(),
  counted: z
    .array(z.object({ name: z.string(), socket: id.nullable(), seconds: z.number().positive() }))
    .describe("The time that each counter's increase covers, which lacks the time that the exporter was down"),
  channels: z.array(z.object({ name: z.string(), socket: id.nullable(), box: z.string(), bytesPerSecond: rate })),
  demand: demand.optional().describe("The DRAM reads and writes of all sockets together, if the history has them"),
});

export type History = z.infer<typeof history>;
export type DemandHistory = z.infer<typeof demand>;
