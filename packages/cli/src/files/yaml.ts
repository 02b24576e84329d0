import { InputError, describeUnknown, elementAt, errorMessage } from "@pmon-bench/pmon-core";
import { type Document, LineCounter, isMap, isNode, isScalar, parseDocument } from "yaml";
import type { z } from "zod";

type Path = readonly PropertyKey[];

/** What a kind of file adds to the messages about it. */
export interface Guide {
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

export function valueAt(data: unknown, path: Path): unknown {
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
export function parseYaml<Value>(text: string, file: string, schema: z.ZodType<Value>, guide: Guide): Value {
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
