import { InputError } from "@pmon-bench/pmon-core";
import { cellsOf } from "../cells.js";
import type { Notes } from "../notes.js";
import { type Layout, type Row, layoutOf, rowOf } from "./csv-row.js";
import type { FoundRun, RunsFormat } from "./recorded-run.js";

const COMMENT = /^\s*"?(#|\/\/|sep=.\s*$)/;
const OF_THE_RUN = ["kernel", "seconds", "load_bytes", "store_bytes"] as const;
/** Losing a digit divides a count by ten, which is far more than repeats differ by. */
const LEAST_OF_PEERS = 1 / 3;

const countPerByte = (row: Row): number => (row.count ?? 0) / (row.load_bytes + row.store_bytes);

/** A table with a row for each run, event and box. */
export class RunsCsv implements RunsFormat {
  readonly name = "CSV of runs";
  /** By name, each with its rows by event, box and socket. */
  readonly #runs = new Map<string, { first: Row; rows: Map<string, Row> }>();
  #layout: Layout | undefined;
  /** The latest line, if it was a row. */
  #last: Row | undefined;

  constructor(
    private readonly path: string,
    private readonly notes: Notes,
  ) {}

  #add(row: Row): void {
    const where = `${this.path}:${row.line}`;
    const run = this.#runs.get(row.run) ?? { first: row, rows: new Map<string, Row>() };
    this.#runs.set(row.run, run);
    const column = OF_THE_RUN.find((name) => row[name] !== run.first[name]);
    if (column)
      throw new InputError(
        `${where}: Run ${row.run} has ${row[column]} for ${column} here, but ${run.first[column]} on line ${run.first.line}. Make its rows agree, or give each run a name of its own.`,
      );
    const key = JSON.stringify([row.event, row.box, row.socket]);
    const earlier = run.rows.get(key);
    if (earlier)
      throw new InputError(
        `${where}: Run ${row.run} already has ${row.event} in ${row.box}, on line ${earlier.line}. Remove one row, or tell them apart by the run's name, the box or a socket column.`,
      );
    run.rows.set(key, row);
    // Unlike a count, a number of bytes may well be round.
    if (row.roundedBytes !== undefined)
      this.notes.add(
        `rounded ${this.path}`,
        `${where}: The bytes "${row.roundedBytes}" are taken as exact. If a spreadsheet rounded them, the verdicts are off by as much, so write them in full.`,
      );
  }

  take(line: string, number: number): boolean {
    this.#last = undefined;
    if (COMMENT.test(line)) return false;
    // Joined files repeat the header, and each may have its own order.
    const header = layoutOf(line, `${this.path}:${number}`);
    this.#layout = header ?? this.#layout;
    if (header || !this.#layout) return header !== undefined;
    const cells = cellsOf(line, this.#layout.separator);
    if (cells.some(Boolean)) this.#add((this.#last = rowOf(cells, this.#layout, this.path, number)));
    return true;
  }

  /**
   * A truncated count is still a number, and many editors write no last line break, so it is compared with similar
   * rows.
   */
  #checkUnendedRow(last: Row): void {
    const opening = `${this.path}:${last.line}: The file ends in this row's count without a line break`;
    const remedy = "If the row is whole, end it with a line break. If not, remove all rows of its run.";
    const peers = [...this.#runs.values()]
      .flatMap(({ rows }) => [...rows.values()])
      .filter((row) => row !== last && row.count !== null && row.kernel === last.kernel && row.event === last.event);
    if (peers.length === 0) this.notes.add(`${opening}, so the count may be cut short. ${remedy}`);
    else if (peers.every((peer) => countPerByte(last) < LEAST_OF_PEERS * countPerByte(peer)))
      throw new InputError(`${opening}, and the count is far below others like it, so it seems cut short. ${remedy}`);
  }

  /** A sum over too few boxes would make a right formula look wrong. */
  #noteMissingBoxes(): void {
    const tallies = [...this.#runs].flatMap(([run, { rows }]) => {
      const boxes = new Map<string, number>();
      for (const { event } of rows.values()) boxes.set(event, (boxes.get(event) ?? 0) + 1);
      return [...boxes].map(([event, count]) => ({ run, event, count }));
    });
    const fullest = new Map(tallies.toSorted((a, b) => a.count - b.count).map((tally) => [tally.event, tally]));
    for (const { run, event, count } of tallies) {
      const most = fullest.get(event);
      if (most && count < most.count)
        this.notes.add(
          `boxes ${this.path} ${event}`,
          `${this.path}, run ${run} has ${event} in ${count} of the ${most.count} boxes that run ${most.run} has. If rows are lost, its sum is too low: add them, or remove the run.`,
        );
    }
  }

  finish(endsMidLine: boolean): FoundRun[] {
    if (this.#runs.size === 0)
      throw new InputError(`${this.path} has a header but no rows. Add a row for each run, event and box.`);
    if (endsMidLine && this.#last && this.#layout?.headings.at(-1) === "count") this.#checkUnendedRow(this.#last);
    this.#noteMissingBoxes();
    return [...this.#runs].map(([name, { first, rows }]) => ({
      run: {
        origin: `${this.path}, run ${name}`,
        kernel: first.kernel,
        seconds: first.seconds,
        loadBytes: first.load_bytes,
        storeBytes: first.store_bytes,
        counts: [...rows.values()].map(({ event, box, count }) => ({ event, box, count })),
      },
      processor: null,
      platform: undefined,
    }));
  }
}
