import { describeUnknown } from "@pmon-bench/pmon-core";
import type { z } from "zod";
import { type Guide, checkObject, parseYaml, respell, valueAt } from "../files/yaml.js";
import { formulaKeysAt, formulasSchema } from "../settings/fields.js";
import { STEP_TYPES } from "../steps/index.js";
import { type Experiment, experimentSchema } from "./schema.js";

const STEP_KEYS = new Map<unknown, string[]>(
  STEP_TYPES.map(({ schema: { shape } }) => [shape.measure.value, Object.keys(shape)]),
);

const FORMULAS_LOOK = 'Write each formula\'s name, and under it "formula:" and "measures:".';

const EXPERIMENT_GUIDE: Guide = {
  prepare(data) {
    respell(data, ["steps"]);
    const steps = valueAt(data, ["steps"]);
    for (const step of Array.isArray(steps) ? (steps as unknown[]) : []) {
      respell(step, ["measure"]);
      const measure = valueAt(step, ["measure"]);
      if (typeof measure === "string")
        Object.assign(step as object, { measure: measure.trim().toLowerCase().replace(/[_ ]/g, "-") });
    }
  },
  keysAt(path, value) {
    if (path.includes("formulas")) return formulaKeysAt(path);
    return path.length === 0 ? Object.keys(experimentSchema.shape) : (STEP_KEYS.get(valueAt(value, ["measure"])) ?? []);
  },
  explain(path, value) {
    const measures = [...STEP_KEYS.keys()].map(String);
    if (path.at(-1) === "measure") {
      return typeof value === "string"
        ? describeUnknown("measure", value, measures)
        : `Each step needs "measure:" and one of ${measures.join(", ")}.`;
    }
    if (/seconds$|^(budget|timeout|estimate)$/i.test(String(path.at(-1))) && typeof value === "string")
      return `${String(path.at(-1))} cannot be "${value}". Write a plain number of seconds, such as 0.5.`;
    if (path.slice(-2).includes("formulas")) return FORMULAS_LOOK;
    return path.length === 0 || (path.join() === "steps" && !Array.isArray(value))
      ? 'An experiment needs "steps:" with a list of steps. experiments/quick.yaml is an example.'
      : undefined;
  },
};

export function parseExperiment(text: string, file: string, defaultName: string): Experiment {
  const experiment = parseYaml(text, file, experimentSchema, EXPERIMENT_GUIDE);
  return { ...experiment, name: experiment.name ?? defaultName };
}

/** Checks a definition that a program made. It may be of any shape, since JavaScript callers have no type checker. */
export function checkExperiment(definition: unknown): Experiment {
  const experiment = checkObject(definition, "experiment", experimentSchema, EXPERIMENT_GUIDE);
  return { ...experiment, name: experiment.name ?? "experiment" };
}

export function parseFormulaFile(text: string, file: string): z.infer<typeof formulasSchema> {
  const schema = formulasSchema.refine((formulas) => formulas.length > 0);
  return parseYaml(text, file, schema, {
    keysAt: formulaKeysAt,
    explain: (path) => (path.length < 2 ? FORMULAS_LOOK : undefined),
  });
}
