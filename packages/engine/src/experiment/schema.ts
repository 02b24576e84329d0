import { z } from "zod";
import { STEP_TYPES } from "../steps/index.js";

type StepSchema = (typeof STEP_TYPES)[number]["schema"];

const MOST_POINTS = 20_000;
const SWEPT = ["kernels", "threads", "blockSizes", "queueDepths", "cpuNodes", "memNodes"];

function pointsOf(step: object): number {
  return Object.entries(step).reduce(
    (points, [key, value]) => points * (SWEPT.includes(key) && Array.isArray(value) ? value.length : 1),
    1,
  );
}

export const experimentSchema = z.strictObject({
  name: z.string().min(1).optional().describe("The file's name, unless given"),
  description: z.string().default(""),
  hugePages: z.boolean().default(true),
  validate: z.boolean().default(true).describe("Test each reported metric that claims a quantity"),
  steps: z
    .array(
      z
        .discriminatedUnion("measure", STEP_TYPES.map(({ schema }) => schema) as [StepSchema, ...StepSchema[]])
        .refine(
          (step) => pointsOf(step) <= MOST_POINTS,
          `A step's lists may make ${MOST_POINTS} combinations. Shorten them.`,
        ),
    )
    .min(1)
    .max(1000),
});

/** One step as it is written. docs/experiments.md describes the settings. */
export type StepDefinition = z.input<StepSchema>;

/** An experiment as it is written, in a YAML file or in a program. */
export type ExperimentDefinition = Omit<z.input<typeof experimentSchema>, "steps"> & {
  steps: readonly StepDefinition[];
};

/** A checked experiment, with every default filled in. */
export type Experiment = z.output<typeof experimentSchema> & { name: string };
export type StepSettings = Experiment["steps"][number];
