import { z } from "zod";
import {
  budget,
  formulasSchema,
  listOf,
  path,
  quantity,
  seconds,
  sizeOrAuto,
  streamKernel,
  strength,
  tolerance,
} from "../settings/fields.js";

/** The settings of every step that gives verdicts. */
export const JUDGING = {
  metrics: listOf(z.string(), []).describe("Built-in metrics that have a test"),
  formulas: formulasSchema.default([]),
  tolerance: tolerance.optional(),
  repeats: z.int().min(1).max(100).default(2).describe("Samples of each amount of work in a round"),
  budget: budget.default(10).describe("Seconds for further rounds while a verdict is inconclusive"),
};

export const validationSchema = z.strictObject({
  measure: z.literal("validation"),
  quantities: listOf(quantity, []).describe("Each stands for all of the host's metrics for it"),
  strength: strength.optional().describe("Adds every built-in metric whose test is at least this strong"),
  ...JUDGING,
  identities: z.boolean().default(true).describe("Also compare the boxes that count the same quantities"),
  kernels: listOf(streamKernel, ["load", "copy", "update", "store-nt"]).describe("The kernels that test DRAM metrics"),
  path,
  size: sizeOrAuto,
  seconds: seconds.default(0.2).describe("The longest sample"),
});

export type ValidationSettings = z.output<typeof validationSchema>;

/** What a probe needs to size its kernel and its samples. */
export type Timing = Pick<ValidationSettings, "size" | "seconds">;
