import type { Platform } from "@pmon-bench/pmon-core";
import type { Reading } from "../format.js";
import { type LikwidGroup, type LikwidSink, LikwidTables } from "../formats/likwid-tables.js";
import type { Title } from "../formats/likwid-title.js";
import { Notes } from "../notes.js";
import { CORE_BOX, type RecordedRun } from "./recorded-run.js";

const HEADING = /^[\s|"]*(Event|Metric|Region Info)[\s"]*[|,;\t]/i;
const BORDER = /^\s*\+[-+]+\+\s*$/;
const CSV_ROW = /^(?!"?(TABLE|STRUCT))"?[\w:=]+"?[,;\t]/;

/** The counter tables of one run, and whether they are all there. */
export class LikwidCounts implements LikwidSink {
  readonly notes = new Notes();
  processor: string | null = null;
  platform: Platform | undefined;
  /** One for each event group. */
  readonly groups: { readings: readonly Reading[]; seconds: number | null }[] = [];
  title: Title | undefined;
  hasTables = false;
  hasRegionInfo = false;
  isWhole = false;
  readonly #tables = new LikwidTables(this, (group) => this.#add(group));
  /** Only the first table of events is used, so a cut in the sums or metrics after it loses nothing. */
  #events: { isBoxed: boolean; rows: number; lastLine: number; isOpen: boolean } | undefined;

  #add({ readings, times }: LikwidGroup): void {
    if (readings.length > 0) this.groups.push({ readings, seconds: Math.max(0, ...times.values()) || null });
  }

  #close(endsWell: boolean): void {
    if (!this.#events?.isOpen) return;
    this.#events.isOpen = false;
    this.isWhole = endsWell && this.#events.rows >= (this.title?.rows ?? 1);
  }

  /** Returns whether the line is part of a table. */
  take(line: string, number: number): boolean {
    const isTaken = this.#tables.take(line, number);
    const heading = isTaken ? HEADING.exec(line)?.[1]?.toLowerCase() : undefined;
    this.hasTables ||= isTaken;
    this.hasRegionInfo ||= heading === "region info";
    const events = this.#events;
    if (!events) {
      if (heading === "event") this.#events = { isBoxed: line.includes("|"), rows: 0, lastLine: number, isOpen: true };
    } else if (isTaken && heading === undefined && events.isOpen) {
      events.rows++;
      events.lastLine = number;
    } else if (!events.isBoxed) this.#close(isTaken || !CSV_ROW.test(line));
    else if (events.rows > 0 || !BORDER.test(line)) this.#close(BORDER.test(line));
    return isTaken;
  }

  /** A heading that is cut short can pass for one more row, so only those of the table itself are given. */
  get readings(): Reading[] {
    return (this.groups[0]?.readings ?? []).filter(({ line }) => line <= (this.#events?.lastLine ?? 0));
  }

  finish(endsMidLine: boolean): void {
    this.#close(!endsMidLine && !this.#events?.isBoxed);
    this.#tables.finish();
  }
}

/** Sums each row over its threads. A box's count is under one thread of each socket, with 0 under the others. */
export function countsOf(readings: readonly Reading[], onRepeat: (reading: Reading) => void): RecordedRun["counts"] {
  const rows = new Map<string, RecordedRun["counts"][number] & { line: number }>();
  for (const reading of readings) {
    const { event, line, value } = reading;
    const box = reading.box ?? CORE_BOX;
    const key = JSON.stringify([event, box]);
    const row = rows.get(key);
    if (!row) rows.set(key, { event, box, count: value, line });
    else if (row.line !== line) onRepeat(reading);
    // A sum that lacks a part would pass for a low count.
    else row.count = row.count === null || value === null ? null : row.count + value;
  }
  return [...rows.values()].map(({ event, box, count }) => ({ event, box, count }));
}
