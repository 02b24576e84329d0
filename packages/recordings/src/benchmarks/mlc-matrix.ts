import type { Notes } from "../notes.js";
import { TABLE_LINES } from "./mlc-lines.js";
import { type Line, figureOf } from "./tool-reader.js";

/** What MLC prints for a node without CPUs or memory, and for a pair that it did not measure. */
const NO_FIGURE = /^(?:-|-?nan(?:\(ind\))?|inf|n\/a)$/i;
const NODE = /^\d+$/;

interface Cell {
  row: number;
  column: number;
  value: number;
}

export function isMatrixRow(text: string): boolean {
  return text.split(" ").every((word) => /^\d[\d.,]*$/.test(word) || NO_FIGURE.test(word));
}

/** Nodes are whole numbers and figures never are, so the lines that a mailer wrapped can be joined again. */
function unwrap(header: Line, lines: readonly Line[]): { columns: number[]; rows: { line: Line; words: string[] }[] } {
  const columns = (TABLE_LINES.matrixHeader.exec(header.text)?.[1] ?? "").trim().split(" ").map(Number);
  const rows: { line: Line; words: string[] }[] = [];
  for (const line of lines) {
    const words = line.text.split(" ");
    const [first = ""] = words;
    const above = rows.at(-1);
    if (!above && words.every((word) => NODE.test(word)) && Number(first) > Math.max(...columns))
      columns.push(...words.map(Number));
    else if (above && !NODE.test(first) && above.words.length <= columns.length) above.words.push(...words);
    else rows.push({ line, words });
  }
  return { columns, rows };
}

/** The figures of a matrix's whole rows. `lines` starts with the header. */
export function cellsOf(lines: readonly Line[], isFollowed: boolean, notes: Notes): Cell[] {
  const [header, ...rest] = lines;
  if (!header || !TABLE_LINES.matrixHeader.test(header.text)) return [];
  const { columns, rows } = unwrap(header, rest);
  // A line break within a node's number leaves the columns out of order, and none of them can be trusted.
  if (columns.some((column, index) => column <= (columns[index - 1] ?? -1))) return [];
  const seen = new Set<string>();
  const cells = rows.flatMap(({ line, words: [node = "", ...words] }) => {
    const isWhole =
      words.length === columns.length && words.every((word) => NO_FIGURE.test(word) || figureOf(word) >= 0);
    if (!isWhole || !NODE.test(node) || seen.has(node)) {
      notes.addCase(
        "MLC matrix row",
        `Line ${line.number}: This row of MLC's matrix is left out, as it is not a new node with one whole figure for each of the ${columns.length} columns. It was cut short or changed on the way, so import the file that MLC wrote.`,
      );
      return [];
    }
    seen.add(node);
    return columns.map((column, index) => ({ row: Number(node), column, value: figureOf(words[index]) }));
  });

  const hasFewerRows = rows.length > 0 && rows.length < columns.length;
  if (hasFewerRows && !isFollowed)
    notes.addCase(
      "MLC matrix end",
      `Line ${header.number}: MLC's matrix has ${columns.length} columns, but ends after row ${rows.length}. That is right if the other nodes have no CPUs. If they have, the output is cut short, so import all of it.`,
    );
  if (hasFewerRows && header.text.includes("Socket"))
    notes.add(
      "MLC sockets",
      `Line ${header.number}: The rows of MLC's matrix are sockets, and there are more memory nodes than sockets. The CPU node of its results is the socket's number.`,
    );
  return cells.filter(({ value }) => value > 0);
}
