import { InputError, describeUnknown, elementAt, errorMessage } from "@pmon-bench/pmon-core";
import { type Document, LineCounter, isMap, isNode, isScalar, parseDocument } from "yaml";
import type { z } from "zod";
import { type Experiment, STEP_SCHEMAS, experimentSchema } from "./schema.js";

type Path = readonly PropertyKey[];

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

function explain(issue: z.core.$ZodIssue, data: unknown): { path: Path; message: string } {
  const { path } = issue;
  const value = valueAt(data, path);
  const measures = Object.keys(STEP_SCHEMAS);
  if (issue.code === "unrecognized_keys") {
    const key = elementAt(issue.keys, 0);
    const schema =
      path.length === 0 ? experimentSchema : STEP_SCHEMAS[valueAt(value, ["measure"]) as keyof typeof STEP_SCHEMAS];
    return { path: [...path, key], message: describeUnknown("key", key, Object.keys(schema.shape)) };
  }
  if (path.at(-1) === "measure") {
    const missing = `Each step needs "measure:" and one of ${measures.join(", ")}.`;
    return { path, message: typeof value === "string" ? describeUnknown("measure", value, measures) : missing };
  }
  const key = path.findLast((part) => typeof part === "string");
  if (key === undefined || (key === "steps" && path.length === 1 && !Array.isArray(value))) {
    return {
      path,
      message: 'An experiment needs "steps:" with a list of steps. experiments/quick.yaml is an example.',
    };
  }
  return { path, message: issue.code === "custom" ? issue.message : `${key}: ${issue.message}.` };
}

/** Errors begin with `file:line`. */
export function parseExperiment(text: string, file: string, defaultName: string): Experiment {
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
  const result = experimentSchema.safeParse(data);
  if (result.success) return { ...result.data, name: result.data.name ?? defaultName };
  // A misspelt key also shows as a missing one, and the spelling is the more useful news.
  const { issues } = result.error;
  const { path, message } = explain(
    issues.find(({ code }) => code === "unrecognized_keys") ?? elementAt(issues, 0),
    data,
  );
  throw failure(offsetOf(document, path), message);
}
