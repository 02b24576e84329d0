import { InputError } from "@pmon-bench/pmon-core";
import { cellsOf, separatorOf } from "../cells.js";
import { parseLocaleNumber } from "../numbers.js";
import { CORE_BOX } from "./recorded-run.js";

export const COLUMNS = ["run", "kernel", "seconds", "load_bytes", "store_bytes", "event", "box", "count"] as const;
type Column = (typeof COLUMNS)[number] | "socket";

export interface Layout {
  separator: string;
  headings: string[];
}

export type Row = Record<"run" | "kernel" | "event" | "box" | "socket", string> &
  Record<"seconds" | "load_bytes" | "store_bytes", number> & {
    line: number;
    count: number | null;
    /** The cell of bytes that may have lost digits, if there is one. */
    roundedBytes: string | undefined;
  };

/** Fewer of the columns than this can be in any other table by chance. */
const FEWEST_HEADINGS = 3;
const FEWEST_DIGITS = 5;
const NOT_COUNTED = /^(|-|-?nan|N\/?A|null|<not \w+>)$/i;

/** The layout that a line gives, if it is a header. `where` is its file and line. */
export function layoutOf(line: string, where: string): Layout | undefined {
  const separator = separatorOf(line);
  const cells = cellsOf(line.toLowerCase(), separator);
  const headings = cells.slice(0, cells.findLastIndex(Boolean) + 1).map((cell) => cell.replace(/[\s-]+/g, "_"));
  const missing = COLUMNS.filter((column) => !headings.includes(column));
  if (COLUMNS.length - missing.length < FEWEST_HEADINGS) return undefined;
  if (missing.length > 0)
    throw new InputError(
      `${where}: The header lacks the column${missing.length > 1 ? "s" : ""} ${missing.join(", ")}. A table of runs needs all of ${COLUMNS.join(", ")}.`,
    );
  const twice = [...COLUMNS, "socket"].find((column) => headings.indexOf(column) !== headings.lastIndexOf(column));
  if (twice !== undefined) throw new InputError(`${where}: Two columns are named ${twice}. Remove or rename one.`);
  return { separator, headings };
}

/** Whether a whole number has an exponent in place of digits that a verdict depends on. */
function isRounded(cell: string, value: number): boolean {
  const mantissa = /^(.*)e[+-]?\d+$/i.exec(cell)?.[1];
  if (mantissa === undefined || value === 0) return false;
  return mantissa.replace(/\D/g, "").replace(/^0+/, "").length < Math.min(FEWEST_DIGITS, String(value).length);
}

export function rowOf(cells: readonly string[], { separator, headings }: Layout, path: string, line: number): Row {
  const refusal = (text: string): InputError => new InputError(`${path}:${line}: ${text}`);
  if (cells.length < headings.length)
    throw refusal(
      `This row has ${cells.length} of the ${headings.length} cells, so it seems cut short. Complete it, or remove all rows of its run. A comment must start with #.`,
    );
  if (cells.findLastIndex(Boolean) >= headings.length)
    throw refusal(
      `This row has more cells than the ${headings.length} headings. Put cells that hold commas in quotes.`,
    );

  const cellIn = (column: Column): string => cells[headings.indexOf(column)] ?? "";
  const nameIn = (column: Column, remedy = "Fill it in on every row."): string => {
    if (cellIn(column) === "") throw refusal(`The ${column} cell is empty. ${remedy}`);
    return cellIn(column);
  };
  const numberIn = (column: Column, remedy: string): number => {
    const cell = nameIn(column, remedy);
    const isWhole = column !== "seconds";
    // Where commas separate the cells, a lone point is the decimal mark.
    const value = parseLocaleNumber(cell, isWhole && !(separator === "," && cell.includes(".")));
    const fault = (text: string): InputError => refusal(`"${cell}" in the column ${column} ${text}. ${remedy}`);
    if (/^[-\u2212]\d/.test(cell)) throw fault("is negative");
    if (!Number.isFinite(value)) throw fault("is not a number");
    if (isWhole && !Number.isInteger(value)) throw fault("has a fraction");
    if (!isWhole && value === 0) throw fault("is zero");
    return value;
  };

  const box = nameIn("box", `Name the box that counted, such as MBOX0, or write ${CORE_BOX} for a core event.`);
  const row = {
    line,
    run: nameIn("run"),
    kernel: nameIn("kernel"),
    seconds: numberIn("seconds", "Write how long the run took, in seconds and without a unit."),
    load_bytes: numberIn("load_bytes", "Write the bytes that the program loaded as a whole number, or 0 for none."),
    store_bytes: numberIn("store_bytes", "Write the bytes that the program stored as a whole number, or 0 for none."),
    event: nameIn("event"),
    box: box.toLowerCase() === CORE_BOX ? CORE_BOX : box,
    socket: cellIn("socket"),
    count: NOT_COUNTED.test(cellIn("count"))
      ? null
      : numberIn(
          "count",
          "Write the counter's raw increase during the run, or leave the cell empty if it was not counted.",
        ),
  };
  if (row.load_bytes + row.store_bytes === 0)
    throw refusal(
      `Run ${row.run} has 0 for both load_bytes and store_bytes, so there is no traffic to compare its counts with. Write the bytes that it moved, or remove the run.`,
    );
  if (row.count !== null && isRounded(cellIn("count"), row.count))
    throw refusal(
      `The count "${cellIn("count")}" is rounded to fewer than ${FEWEST_DIGITS} significant digits, as by a spreadsheet. Give the file that the counts were first written to, or format the column as whole numbers before saving.`,
    );
  const rounded = (["load_bytes", "store_bytes"] as const).find((column) => isRounded(cellIn(column), row[column]));
  return { ...row, roundedBytes: rounded && cellIn(rounded) };
}
