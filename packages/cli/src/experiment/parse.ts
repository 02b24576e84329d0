import { InputError, describeUnknown, elementAt, errorMessage } from "@pmon-bench/pmon-core";
import { type Document, LineCounter, isMap, isNode, isScalar, parseDocument } from "yaml";
import type { z } from "zod";
import { formulaSchema, formulasSchema } from "./fields.js";
import { type Experiment, STEP_SCHEMAS, experimentSchema } from "./schema.js";

type Path = readonly PropertyKey[];

/** What a kind of file adds to the messages about it. */
interface Guide {
  /** The keys that the mapping at a path may have. */
  keysAt(path: Path, value: unknown): string[];
  explain(path: Path, value: unknown): string | undefined;
}

/** Where a value's key stands, or its nearest parent's if it is missing. */
function offsetOf(document: Document, path: Path): number {
  if (path.length === 0) return 0;
  const parent = document.getIn(path.slice(0, -1), true);
  const node = isMap(parent)
    ? parent.items.find(({ key }) => isScalar(key) && key.value === path.at(-1))?.key
    : document.getIn(path, true);
  return (isNode(node) ? node.range?.[0] : undefined) ?? offsetOf(document, path.slice(0, -1));
}

function valueAt(data: unknown, path: Path): unknown {
  return path.reduce((value, key) => (value as Record<PropertyKey, unknown> | null | undefined)?.[key], data);
}

function explain(issue: z.core.$ZodIssue, data: unknown, guide: Guide): { path: Path; message: string } {
  const { path } = issue;
  const value = valueAt(data, path);
  if (issue.code === "unrecognized_keys") {
    const key = elementAt(issue.keys, 0);
    return { path: [...path, key], message: describeUnknown("key", key, guide.keysAt(path, value)) };
  }
  const key = path.findLast((part) => typeof part === "string") ?? "";
  const missing = value === undefined && path.at(-1) === key && `"${key}:" is missing. Add it.`;
  return {
    path,
    message:
      guide.explain(path, value) ??
      (missing || (issue.code === "custom" ? issue.message : `${key}: ${issue.message}.`)),
  };
}

/** Errors begin with `file:line`. */
function parseYaml<Value>(text: string, file: string, schema: z.ZodType<Value>, guide: Guide): Value {
  const lineCounter = new LineCounter();
  const failure = (offset: number, message: string): InputError =>
    new InputError(`${file}:${lineCounter.linePos(offset).line || 1}: ${message}`);
  const document = parseDocument(text, { lineCounter, prettyErrors: false, logLevel: "error" });
  const [syntaxError] = document.errors;
  if (syntaxError) throw failure(syntaxError.pos[0], `This is not valid YAML: ${syntaxError.message}.`);
  let data: unknown;
  try {
    data = document.toJS();
  } catch (error) {
    throw failure(0, `This is not valid YAML: ${errorMessage(error)}.`);
  }
  const result = schema.safeParse(data);
  if (result.success) return result.data;
  // A misspelt key also shows as a missing one, and the spelling is the more useful news.
  const { issues } = result.error;
  const { path, message } = explain(
    issues.find(({ code }) => code === "unrecognized_keys") ?? elementAt(issues, 0),
    data,
    guide,
  );
  throw failure(offsetOf(document, path), message);
}

const FORMULA_KEYS = Object.keys(formulaSchema.shape);
const FORMULAS_LOOK = 'Write each formula\'s name, and under it "formula:" and "measures:".';

const EXPERIMENT_GUIDE: Guide = {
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
