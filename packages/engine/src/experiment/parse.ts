import { describeUnknown } from "@pmon-bench/pmon-core";
import type { z } from "zod";
import { type Guide, parseYaml, respell, valueAt } from "../files/yaml.js";
import { formulaSchema, formulasSchema } from "./fields.js";
import { type Experiment, STEP_SCHEMAS, experimentSchema } from "./schema.js";

const FORMULA_KEYS = Object.keys(formulaSchema.shape);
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
    if (path.includes("formulas")) return FORMULA_KEYS;
    const schema =
      path.length === 0 ? experimentSchema : STEP_SCHEMAS[valueAt(value, ["measure"]) as keyof typeof STEP_SCHEMAS];
    return Object.keys(schema.shape);
  },
  explain(path, value) {
    const measures = Object.keys(STEP_SCHEMAS);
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

export function parseFormulaFile(text: string, file: string): z.infer<typeof formulasSchema> {
  const schema = formulasSchema.refine((formulas) => formulas.length > 0);
  return parseYaml(text, file, schema, {
    keysAt: () => FORMULA_KEYS,
    explain: (path) => (path.length < 2 ? FORMULAS_LOOK : undefined),
  });
}
