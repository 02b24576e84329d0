import { InputError, describeUnknown, elementAt, errorMessage } from "@pmon-bench/pmon-core";
import { type Document, Lexer, LineCounter, isMap, isNode, isScalar, isSeq, parseDocument } from "yaml";
import type { z } from "zod";
import { describeIssue, describeSyntaxError } from "./yaml-messages.js";

type Path = readonly PropertyKey[];

/** What one kind of file adds to the error messages about it. */
export interface Guide {
  /** The keys that the mapping at a path may have. */
  keysAt(path: Path, value: unknown): string[];
  explain?(path: Path, value: unknown): string | undefined;
  /** Runs before the schema, to normalise the spelling of keys that decide which other keys are allowed. */
  prepare?(data: unknown): void;
}

const DEEPEST = 50;
const MOST_ALIASES = 1000;

/** Letter case, hyphens and underscores do not tell keys apart. */
const folded = (key: unknown): string => String(key).toLowerCase().replace(/[-_ ]/g, "");

/** Renames a mapping's keys to their spelling in `keys`, unless the mapping has that key already. Returns whether any changed. */
export function respell(mapping: unknown, keys: readonly string[]): boolean {
  if (typeof mapping !== "object" || mapping === null) return false;
  return (
    Object.keys(mapping).filter((written) => {
      const key = keys.find((known) => folded(known) === folded(written));
      if (key === undefined || key in mapping) return false;
      return Reflect.set(mapping, key, Reflect.get(mapping, written)) && Reflect.deleteProperty(mapping, written);
    }).length > 0
  );
}

/** Where the text nests too deeply, found before the parser runs out of stack on it. */
function tooDeepAt(text: string): number | undefined {
  let [offset, brackets, onLine] = [0, 0, 0];
  for (const token of new Lexer().lex(text)) {
    brackets += token === "[" || token === "{" ? 1 : token === "]" || token === "}" ? -1 : 0;
    onLine = token.endsWith("\n") ? 0 : onLine + Number(token === "-" || token === "?");
    if (brackets + onLine > DEEPEST) return offset;
    // The lexer's own marks are control characters, and are not in the text.
    offset += token.length === 1 && token < " " && token !== "\n" && token !== "\t" ? 0 : token.length;
  }
  return undefined;
}

/** Where a value's key stands, or its nearest parent's if it is missing. */
function offsetOf(document: Document, path: Path): number {
  let [node, offset]: [unknown, number] = [document.contents, 0];
  for (const part of path) {
    const pair = isMap(node)
      ? node.items.find(({ key }) => isScalar(key) && folded(key.value) === folded(part))
      : undefined;
    node = isSeq(node) ? node.items[Number(part)] : pair?.value;
    const mark = pair?.key ?? node;
    offset = (isNode(mark) ? mark.range?.[0] : undefined) ?? offset;
  }
  return offset;
}

export function valueAt(data: unknown, path: Path): unknown {
  return path.reduce((value, key) => (value as Record<PropertyKey, unknown> | null | undefined)?.[key], data);
}

function explain(issue: z.core.$ZodIssue, data: unknown, guide: Guide): { path: Path; message: string } {
  const { path } = issue;
  // A single value may stand for a list of one, and the schema then reports it as that list's first item.
  const parent = valueAt(data, path.slice(0, -1));
  const isAlone = typeof path.at(-1) === "number" && !Array.isArray(parent);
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
      guide.explain?.(path, value) ??
      (missing || describeIssue(issue, key || "This", isAlone ? parent : value, isAlone)),
  };
}

function checkData<Value>(
  data: unknown,
  schema: z.ZodType<Value>,
  guide: Guide,
  failure: (path: Path, message: string) => InputError,
): Value {
  guide.prepare?.(data);
  let result = schema.safeParse(data);
  const respellAt = ({ code, path }: z.core.$ZodIssue): boolean =>
    code === "unrecognized_keys" && respell(valueAt(data, path), guide.keysAt(path, valueAt(data, path)));
  while (!result.success && result.error.issues.filter(respellAt).length > 0) result = schema.safeParse(data);
  if (result.success) return result.data;
  // A misspelt key also shows as a missing one, and the misspelling is the more useful message.
  const { issues } = result.error;
  const { path, message } = explain(
    issues.find(({ code }) => code === "unrecognized_keys") ?? elementAt(issues, 0),
    data,
    guide,
  );
  throw failure(path, message);
}

/** Errors begin with `file:line`. */
export function parseYaml<Value>(written: string, file: string, schema: z.ZodType<Value>, guide: Guide): Value {
  const text = written.replace(/\r(?!\n)/g, "\n");
  const lineCounter = new LineCounter();
  const failure = (offset: number, message: string): InputError =>
    new InputError(`${file}:${lineCounter.linePos(offset).line || 1}: ${message}`);
  const deepAt = tooDeepAt(text);
  if (deepAt !== undefined)
    throw new InputError(
      `${file}:${text.slice(0, deepAt).split("\n").length}: This nests deeper than ${DEEPEST} levels. Check that it is the right file.`,
    );
  const document = parseDocument(text, { lineCounter, prettyErrors: false, logLevel: "error" });
  const [syntaxError] = document.errors;
  if (syntaxError) throw failure(syntaxError.pos[0], describeSyntaxError(syntaxError));
  let data: unknown;
  try {
    data = document.toJS({ maxAliasCount: MOST_ALIASES });
  } catch (error) {
    throw failure(
      0,
      `This is not valid YAML: ${errorMessage(error)}. Write the values out in place of the aliases, or quote text that begins with *.`,
    );
  }
  return checkData(data, schema, guide, (path, message) => failure(offsetOf(document, path), message));
}

/** A wrong value in an object from a program. The message begins with its place, and `problem` is the rest. */
export class OptionError extends InputError {
  constructor(
    path: Path,
    readonly problem: string,
  ) {
    super(`${path.map(String).join(".")}: ${problem}`);
  }
}

/** Checks an object from a program as `parseYaml` checks a file. Errors begin with `what` and the place in the object. */
export function checkObject<Value>(object: unknown, what: string, schema: z.ZodType<Value>, guide: Guide): Value {
  // Respelling changes the data, so it works on a copy. The copy also lacks the keys whose value is undefined.
  const copy: unknown = JSON.parse(JSON.stringify(object ?? null));
  return checkData(copy, schema, guide, (path, problem) => new OptionError([what, ...path], problem));
}
