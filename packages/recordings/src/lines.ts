import { InputError, MiB, formatSize } from "@pmon-bench/pmon-core";
import type { OpenText } from "./text.js";

const LONGEST_LINE = 16 * MiB;
/** Mail and web pages put these in place of spaces. Between digits, one groups thousands. */
const HARD_SPACE = /\u00a0(?<!\d.)|\u00a0(?!\d)/g;
/** A terminal's colours. */
const ESCAPE = new RegExp(`${String.fromCharCode(27)}\\[[\\d;]*[A-Za-z]`, "g");
/** What a reply to a mail puts before each line, at any depth. */
const MAIL_QUOTE = /^\s*>(?:\s*>)* ?/;

const unquoted = (line: string): string => (line.includes(">") ? line.replace(MAIL_QUOTE, "") : line);

/**
 * Calls `take` with each line, without any mail quoting, and its number.
 * Yields after each chunk, with the fraction of the file that is read. The last result also tells whether the file ends
 * without a line break, as one that was cut short does.
 */
export function* readLines(
  { path, head, chunks }: OpenText,
  take: (line: string, number: number) => void,
): Generator<{ fraction: number; endsMidLine: boolean }> {
  let [rest, number] = ["", 0];
  const lineEnd = head.includes("\r") && !head.includes("\n") ? "\r" : "\n";
  // After a CR within a line, a terminal would show the rest from the margin.
  const pass = (line: string): void => {
    number++;
    if (!line.includes("\r")) take(unquoted(line), number);
    else for (const part of line.split("\r")) if (part !== "") take(unquoted(part), number);
  };
  for (const { text, fraction } of chunks) {
    const lines = (rest + text).replace(ESCAPE, "").replace(HARD_SPACE, " ").split(lineEnd);
    rest = lines.pop() ?? "";
    lines.forEach(pass);
    if (rest.length > LONGEST_LINE)
      throw new InputError(
        `${path}:${number + 1}: This line is longer than ${formatSize(LONGEST_LINE)}. Check that it is the right file.`,
      );
    if (fraction < 1) yield { fraction, endsMidLine: false };
  }
  if (rest !== "") pass(rest);
  yield { fraction: 1, endsMidLine: unquoted(rest).trim() !== "" && !rest.endsWith("\r") };
}
