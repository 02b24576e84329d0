import { writeSync } from "node:fs";
import Table from "cli-table3";

export const STDOUT = 1;

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Whether all that was printed has reached the descriptor, so that a direct write would come after it. */
export function isStdoutClear(): boolean {
  return process.stdout.writableLength === 0;
}

/** For text that comes many times per second. It writes directly, and hands the stream only what could not be written at once. */
export function writeOften(bytes: Buffer): void {
  let written = 0;
  try {
    if (isStdoutClear()) written = writeSync(STDOUT, bytes);
  } catch {
    // The stream meets the same obstacle, and handles it.
  }
  if (written < bytes.length) process.stdout.write(bytes.subarray(written));
}

export function printJson(document: unknown): void {
  print(JSON.stringify(document, null, 2));
}

export function warn(text: string): void {
  process.stderr.write(`${text}\n`);
}

const BORDERS =
  "top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid right right-mid";
const chars = { ...Object.fromEntries(BORDERS.split(" ").map((name) => [name, ""])), middle: "  " };

/** Columns without borders. Those listed in `numeric` align to the right. */
export function formatTable(rows: readonly (readonly string[])[], numeric: readonly number[] = []): string {
  const colAligns = (rows[0] ?? []).map((_, column) => (numeric.includes(column) ? "right" : "left"));
  const style = { "padding-left": 0, "padding-right": 0, head: [], border: [] };
  // The library's layout takes quadratic time, so long lists go through it in pages of equal column widths.
  const colWidths = colAligns.map((_, column) =>
    Math.max(1, ...rows.flatMap((row) => (row[column] ?? "").split("\n").map((line) => line.length))),
  );
  const pages: string[] = [];
  for (let start = 0; start < rows.length; start += 50) {
    const table = new Table({ chars, style, colAligns, colWidths });
    table.push(...rows.slice(start, start + 50).map((row) => [...row]));
    pages.push(table.toString());
  }
  return pages.join("\n").replace(/ +$/gm, "");
}
