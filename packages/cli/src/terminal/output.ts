import { writeSync } from "node:fs";
import Table from "cli-table3";

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** For lines that come many times per second. It writes directly, and hands the stream only what could not be written at once. */
export function printOften(text: string): void {
  const line = `${text}\n`;
  let written = 0;
  try {
    if (process.stdout.writableLength === 0) written = writeSync(1, line);
  } catch {
    // The stream meets the same obstacle, and handles it.
  }
  if (written < Buffer.byteLength(line)) process.stdout.write(Buffer.from(line).subarray(written));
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
