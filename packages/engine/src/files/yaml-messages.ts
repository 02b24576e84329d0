// The YAML parser and the schema library write for programmers. This says the same to a file's author, with a remedy.
import { describeUnknown, plural } from "@pmon-bench/pmon-core";
import type { ErrorCode, YAMLError } from "yaml";
import type { z } from "zod";

const LONGEST_SHOWN = 60;
const LONGEST_RANGE_SHOWN = 8;

const SYNTAX_ERRORS: Partial<Record<ErrorCode, string>> = {
  MULTIPLE_DOCS:
    'A second YAML document begins here, and pmon reads one from each file. Remove the "---" and join the two, or give each its own file.',
  DUPLICATE_KEY: "This key is given twice. Keep one of the two.",
  TAB_AS_INDENT: "This line is indented with a tab, which YAML forbids. Indent with spaces.",
  BLOCK_AS_IMPLICIT_KEY:
    'This is not valid YAML: a value holds a second key. Indent the keys of one step alike, and quote text that has ": " in it.',
};

export function describeSyntaxError({ code, message }: YAMLError): string {
  return (
    SYNTAX_ERRORS[code] ??
    `This is not valid YAML: ${message}. Check the indentation, brackets and quotes up to this line.`
  );
}

const KINDS: Record<string, string> = {
  number: "a number",
  int: "a whole number",
  string: "text, in quotes if it looks like a number",
  boolean: "true or false",
  array: "a list, such as [a, b]",
  tuple: "a list, such as [a, b]",
  object: 'keys with their values, as "key: value"',
  record: 'keys with their values, as "key: value"',
};

function shown(value: unknown): string {
  if (value === null || value === undefined || value === "") return "empty";
  if (typeof value === "object") return Array.isArray(value) ? "this list" : "a mapping";
  const text = typeof value === "number" ? String(value) : JSON.stringify(value);
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
}

/** The YAML list that text such as `0-3,8` or `load,copy` was meant to be. */
function listMeantBy(text: string): string | undefined {
  const items = text.split(",").flatMap((item) => {
    const [first = NaN, last = NaN] = /^(\d+)\s*(?:-|\.\.)\s*(\d+)$/.exec(item.trim())?.slice(1).map(Number) ?? [];
    if (!(first < last)) return item.trim();
    return last - first < LONGEST_RANGE_SHOWN
      ? Array.from({ length: last - first + 1 }, (_, index) => String(first + index))
      : [String(first), String(first + 1), "…", String(last)];
  });
  return items.length > 1 ? `[${items.join(", ")}]` : undefined;
}

function boundOf(origin: string, bound: number | bigint, words: string): string {
  if (origin === "array") return `Give a list of ${words} ${plural(Number(bound), "item")}.`;
  if (origin === "string") return `Give text of ${words} ${plural(Number(bound), "character")}.`;
  return `Give a number that is ${words} ${String(bound)}.`;
}

function remedyFor(issue: z.core.$ZodIssue): string {
  switch (issue.code) {
    case "invalid_type":
      return `Give ${KINDS[issue.expected] ?? issue.expected}.`;
    case "too_small":
      return boundOf(issue.origin, issue.minimum, issue.inclusive ? "at least" : "above");
    case "too_big":
      return boundOf(issue.origin, issue.maximum, issue.inclusive ? "at most" : "below");
    case "invalid_value":
      return `Choose from: ${issue.values.map(String).join(", ")}.`;
    case "invalid_format":
      return `Give text that matches ${issue.pattern ?? issue.format}.`;
    default:
      return "Compare it with the examples in the manual.";
  }
}

/** Says what is wrong with the value of `key`. `isAlone` means that the value stands in place of a list. */
export function describeIssue(issue: z.core.$ZodIssue, key: string, value: unknown, isAlone: boolean): string {
  const refusal = `${key} cannot be ${shown(value)}.`;
  const list = typeof value === "string" ? listMeantBy(value) : undefined;
  if (list !== undefined && (isAlone || typeof issue.path.at(-1) === "number"))
    return `${refusal} Write out each value in a list, as ${list}.`;
  if (issue.code === "custom") return issue.message;
  // A schema may bring its own words.
  if (!/^(Invalid|Too (small|big))\b/.test(issue.message)) return `${key}: ${issue.message}.`;
  if (issue.code === "invalid_value" && typeof value === "string")
    return describeUnknown(key, value, issue.values.map(String));
  return `${refusal} ${remedyFor(issue)}`;
}
