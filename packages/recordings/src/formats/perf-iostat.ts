import type { Reading } from "../format.js";
import { parseLocaleNumber } from "../numbers.js";

const COLUMN = /(?:In|Out)bound (?:Read|Write)(?=\(MB\))/g;
/** Some versions of perf print no heading but this one. Their columns are in the usual order. */
const BARE_HEADING = /^\s*(#\s*time[\s,;]+)?port[\s,;]*$/i;
const USUAL_COLUMNS = ["Inbound Read", "Inbound Write", "Outbound Read", "Outbound Write"];
const ROW = /^\s*(?:(\d+\.\d{9})[\s,;]+)?([\da-f]{4}:[\da-f]{2})([\s,;].*)$/;

/** The table of `perf iostat`, whose rows are PCIe root ports. Its "MB" are MiB. */
export class IostatTable {
  #columns: string[] = [];

  takeHeading(line: string): boolean {
    const columns = line.includes("bound ") ? line.match(COLUMN) : null;
    if (columns) this.#columns = columns;
    else if (BARE_HEADING.test(line)) this.#columns = USUAL_COLUMNS;
    return columns !== null;
  }

  rowIn(line: string, number: number): { time: number | undefined; readings: Reading[] } | undefined {
    const [, time, box, rest = ""] = (this.#columns.length > 0 && ROW.exec(line)) || [];
    const values = rest
      .split(/^\s/.test(rest) ? /\s+/ : rest.charAt(0))
      .filter((cell) => cell.trim() !== "")
      .map((cell) => parseLocaleNumber(cell, true));
    if (box === undefined || values.length !== this.#columns.length || values.some(Number.isNaN)) return undefined;
    const readings = this.#columns.map((event, index) => ({
      line: number,
      event,
      box,
      place: "",
      value: values[index] ?? null,
      unit: "MiB",
      share: 1,
    }));
    return { time: time === undefined ? undefined : Number(time), readings };
  }
}
