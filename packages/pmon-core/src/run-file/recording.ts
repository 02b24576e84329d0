import { z } from "zod";
import { history } from "./history.js";
import { id } from "./host.js";
import { countedMetric, countedWindow, quantity } from "./samples.js";

const timeline = z.object({
  ends: z
    .array(z.number())
    .describe("In the recording's seconds. In a long recording, neighbouring intervals are joined."),
  series: z.array(
    z.object({
      name: z.string(),
      socket: id.nullable(),
      unit: z.string().describe("Such as bytes/s"),
      values: z.array(z.number().nullable()),
      sampled: z
        .array(z.number().nullable())
        .optional()
        .describe("If intervals were joined: a random sample of single intervals, the same for all series"),
    }),
  ),
});

const declared = z.union([
  z.object({ quantity, low: z.number().nonnegative(), high: z.number().nonnegative(), perSecond: z.boolean() }),
  z.object({ reads: z.number().positive(), writes: z.number().nonnegative() }),
]);

/** Counts over time, from another tool or from `pmon stat`. */
export const recording = z.object({
  file: z.string(),
  format: z.string(),
  seconds: z.number().positive().nullable(),
  subjects: z.array(countedMetric),
  counts: countedWindow.shape.counts,
  timeline,
  warnings: z.array(z.string()),
  declared: z.array(declared).describe("The traffic that the user says there was"),
  tolerance: z.number().positive().optional(),
  history: history.optional(),
});

export type Timeline = z.infer<typeof timeline>;
export type Declared = z.infer<typeof declared>;
export type Recording = z.infer<typeof recording>;
