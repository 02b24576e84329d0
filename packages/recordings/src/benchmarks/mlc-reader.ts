import { type BenchmarkTable, MiB } from "@pmon-bench/pmon-core";
import type { Notes } from "../notes.js";
import { COMMAND, HEADINGS, type MlcTest, STATEMENTS, TABLE_LINES } from "./mlc-lines.js";
import { isMatrixRow } from "./mlc-matrix.js";
import { testOf } from "./mlc-options.js";
import type { MlcRun, MlcSection } from "./mlc-run.js";
import { tablesOf } from "./mlc-tables.js";
import { type Line, type ToolReader, decimalsOf, figureOf, matchOf } from "./tool-reader.js";

type Statement = keyof typeof STATEMENTS;
type TableLine = keyof typeof TABLE_LINES;

/** The tests that print each kind of line. An excerpt that starts at such a line is taken to be of the first. */
const TESTS_OF_LINE: Record<TableLine, readonly (MlcTest | undefined)[]> = {
  matrixHeader: [undefined, "latency_matrix", "bandwidth_matrix", "c2c_latency"],
  mixRow: ["peak_injection_bandwidth", "max_bandwidth"],
  curveHeader: ["loaded_latency"],
  curveRow: ["loaded_latency"],
  localTransfer: ["c2c_latency"],
  remoteTransfer: ["c2c_latency"],
  pairTransfer: ["c2c_latency"],
};
const WRAPPED_OPTIONS = /^--?[A-Za-z]\S*(?: -\S+)*$/;

/** A line without its figures. A table has each label once, so a second one starts another table. */
function labelOf(text: string): string {
  return text.replace(/ ?: ?[\d.,]*$|(?: [\d.,]+)+$/, "");
}

function hasOutput(run: MlcRun): boolean {
  return run.hasBanner || run.sections.length > 0;
}

/** Splits MLC's output into runs and their tests, so that no run's options apply to another's tables. */
export class MlcReader implements ToolReader {
  readonly tool = "MLC";
  readonly #runs: MlcRun[] = [];
  #run: MlcRun | undefined;
  /** The kind of the line just before, if the next one's meaning depends on it. */
  #previous: Statement | TableLine | "command" | undefined;
  /** An excerpt may start with this statement, ahead of its table. */
  #saysReadOnly = false;

  /** Rows of numbers and wrapped options can be told only by what comes before them. */
  get wantsNextLine(): boolean {
    return this.#previous !== undefined;
  }

  endRun(): void {
    this.#run = this.#previous = undefined;
    this.#saysReadOnly = false;
  }

  #startRun(line: Line): MlcRun {
    this.#run = { line: line.number, hasBanner: false, sections: [] };
    this.#runs.push(this.#run);
    return this.#run;
  }

  /** A run has each test once, and only the test that its options name. */
  #startSection(test: MlcTest | undefined, first: Line, hasHeading: boolean): MlcRun {
    let run = this.#run ?? this.#startRun(first);
    const asked = testOf(run.arguments) ?? test;
    if (test && (asked !== test || run.sections.some((section) => section.test === test))) run = this.#startRun(first);
    const saysReadOnly = !hasHeading && this.#saysReadOnly;
    run.sections.push({ test, first, hasHeading, saysReadOnly, lines: [], isFollowed: false });
    this.#saysReadOnly = false;
    return run;
  }

  get #section(): MlcSection | undefined {
    return this.#run?.sections.at(-1);
  }

  /** MLC makes its statements before its first table, so one that comes later is of the next run. */
  #runBeforeTables(line: Line): MlcRun {
    return this.#run?.sections.every(({ lines }) => lines.length === 0) ? this.#run : this.#startRun(line);
  }

  #takeBanner(version: string, line: Line): void {
    const known = this.#run;
    // On a host without NUMA, --latency_matrix prints the banner again after the buffer size.
    const isRepeat =
      this.#previous === "buffer" && known?.version === version && testOf(known.arguments) === "latency_matrix";
    const run = known && (isRepeat || this.#previous === "command") ? known : this.#startRun(line);
    run.hasBanner = true;
    run.version = version || undefined;
  }

  #takeStatement(name: Statement, value: string, line: Line): boolean {
    switch (name) {
      case "banner":
        if (value === "" && !line.text.startsWith("Intel")) return false;
        this.#takeBanner(value, line);
        return true;
      case "parameters": {
        const known = this.#run;
        const isSameRun = known?.sections.length === 0 && (known.arguments === undefined || known.isTyped);
        const run = isSameRun ? known : this.#startRun(line);
        run.arguments = value.trim();
        run.isTyped = false;
        return true;
      }
      case "buffer":
        // The cache-to-cache test of a default run gives the size of its own buffer after its heading.
        if (this.#section?.test === "c2c_latency" && this.#section.lines.length === 0) return true;
        this.#runBeforeTables(line).bufferBytes = Math.round(figureOf(value) * MiB);
        return true;
      case "prefetchersOn":
        this.#runBeforeTables(line).prefetchersOn = true;
        return true;
      case "random":
        this.#runBeforeTables(line).access = "random";
        return true;
      case "readOnly":
        if (this.#section?.lines.length === 0) this.#section.saysReadOnly = true;
        else this.#saysReadOnly = true;
        return true;
      case "otherHeading":
        if (!this.#run || !hasOutput(this.#run)) return false;
        this.#startSection(undefined, line, true);
        return true;
    }
  }

  #continuesSection(name: TableLine, { text }: Line): boolean {
    const section = this.#section;
    if (!section) return false;
    const { test, lines, hasHeading } = section;
    if (test === undefined) return hasHeading;
    if (!TESTS_OF_LINE[name].includes(test)) return false;
    const last = lines.at(-1)?.text ?? "";
    // After other text, only a longer delay shows that the curve goes on.
    if (name === "curveRow") return this.#previous === name || !(parseInt(text) <= parseInt(last));
    if (name !== "matrixHeader") return !lines.some((line) => labelOf(line.text) === labelOf(text));
    return test === "c2c_latency" ? TABLE_LINES.remoteTransfer.test(last) : lines.length === 0;
  }

  #testWithoutHeading(name: TableLine, { text }: Line): MlcTest | undefined {
    const tests = TESTS_OF_LINE[name];
    const asked = this.#run?.sections.length === 0 ? testOf(this.#run.arguments) : undefined;
    if (asked && tests.includes(asked)) return asked;
    // Only --max_bandwidth prints two decimals, and only one matrix has a traffic type.
    if (name === "mixRow" && decimalsOf(text) === 2) return "max_bandwidth";
    return name === "matrixHeader" && this.#saysReadOnly ? "bandwidth_matrix" : tests[0];
  }

  #takeTableLine(name: TableLine, line: Line): boolean {
    if (!this.#continuesSection(name, line)) {
      // Other programs print such lines too.
      if (name === "curveRow" || (name === "matrixHeader" && line.text.startsWith("Socket"))) return false;
      this.#startSection(this.#testWithoutHeading(name, line), line, false);
    }
    this.#section?.lines.push(line);
    return true;
  }

  /** Takes a line that only continues the one before. */
  #takeContinuation(line: Line): boolean {
    const [run, previous, { text }] = [this.#run, this.#previous, line];
    if (run && previous === "parameters" && WRAPPED_OPTIONS.test(text)) {
      run.arguments = `${run.arguments ?? ""} ${text}`.trim();
      return true;
    }
    const isInCurve = previous === "curveHeader" || previous === "curveRow";
    if (isInCurve && /^=+$/.test(text)) return true;
    const isRow = isInCurve ? /^(?:\d{5,9} |\d+$)/.test(text) : previous === "matrixHeader" && isMatrixRow(text);
    if (!isRow) return false;
    this.#section?.lines.push(line);
    return true;
  }

  #takeHeading(test: MlcTest, access: string, line: Line): void {
    const run = this.#startSection(test, line, true);
    if (access === "sequential" || access === "random") run.access = access;
    if (test === "idle_latency") this.#section?.lines.push(line);
  }

  take(line: Line): boolean {
    if (this.#takeContinuation(line)) return true;
    const { text } = line;
    const matrix = this.#previous === "matrixHeader" ? this.#section : undefined;
    const heading = matchOf(HEADINGS, text);
    const known = heading ? undefined : matchOf(STATEMENTS, text);
    const tableLine = matchOf(TABLE_LINES, text);
    const command = COMMAND.exec(text)?.[1];
    if (matrix) matrix.isFollowed = heading !== undefined;

    let kind: Statement | TableLine | "command" | undefined;
    if (heading) this.#takeHeading(heading.name, heading.value, line);
    else if (known && this.#takeStatement(known.name, known.value, line)) kind = known.name;
    else if (tableLine && this.#takeTableLine(tableLine.name, line)) kind = tableLine.name;
    else if (command !== undefined) {
      Object.assign(this.#startRun(line), { arguments: command.trim(), isTyped: true });
      kind = "command";
    }
    this.#previous = kind;
    return heading !== undefined || kind !== undefined;
  }

  finish(notes: Notes): BenchmarkTable[] | undefined {
    const runs = this.#runs.filter(hasOutput);
    return runs.length > 0 ? runs.flatMap((run) => tablesOf(run, notes)) : undefined;
  }
}
