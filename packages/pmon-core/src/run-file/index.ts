import { z } from "zod";
import { InputError, errorMessage } from "../errors.js";
import { bytes, hostSchema } from "./host.js";
import { stepSchema } from "./steps.js";

export type * from "./benchmark.js";
export type * from "./checks.js";
export type * from "./drive.js";
export type * from "./history.js";
export type * from "./host.js";
export type * from "./recording.js";
export type * from "./samples.js";
export type * from "./steps.js";

export const FORMAT_VERSION = 1;

export const runSchema = z.object({
  formatVersion: z.literal(FORMAT_VERSION),
  toolVersion: z.string(),
  source: z.enum(["measured", "imported", "simulated"]),
  backend: z.string().describe("How the uncore counters were reached"),
  startedAt: z.iso.datetime(),
  seconds: z.number().nonnegative(),
  command: z.array(z.string()),
  host: hostSchema,
  simulation: z
    .object({ seed: z.number(), noise: z.number(), faults: z.array(z.string()), trafficRules: z.string() })
    .partial()
    .optional()
    .describe("The options that were given to the model"),
  memory: z.object({ bufferBytes: bytes, peakResidentBytes: bytes }),
  experiments: z.array(z.object({ name: z.string(), definition: z.unknown() })),
  timeShare: z.number().positive().optional().describe("The factor by which measuring times were cut to fit a budget"),
  steps: z.array(stepSchema),
  unfinished: z.string().optional().describe("Why the run ended before its last step"),
});

export type Run = z.infer<typeof runSchema>;

/** Reads the text of a run file; `name` is how errors refer to it. */
export function parseRun(text: string, name: string): Run {
  const remedy = "Give the run.json that `pmon run` wrote.";
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${name} is not JSON: ${errorMessage(error)}. ${remedy}`);
  }
  const version = z.object({ formatVersion: z.number() }).safeParse(data).data?.formatVersion;
  if (version !== undefined && version > FORMAT_VERSION) {
    throw new InputError(
      `${name} has format version ${version}, and this pmon reads up to ${FORMAT_VERSION}. Upgrade pmon.`,
    );
  }
  const result = runSchema.safeParse(data);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new InputError(
    `${name} is not a valid run file: ${issue?.path.join(".") ?? ""}: ${issue?.message ?? ""}. ${remedy}`,
  );
}
