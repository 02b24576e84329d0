import type { BenchmarkTable } from "@pmon-bench/pmon-core";
import { Notes } from "../notes.js";
import { HOST_LINES, type HostFacts, HostFactsReader } from "./host-facts.js";
import { LIKWID_LINES, LikwidBenchReader } from "./likwid-bench.js";
import { MLC_LINES } from "./mlc-lines.js";
import { MlcReader } from "./mlc-reader.js";
import { STREAM_LINES, StreamReader } from "./stream.js";
import type { Line, ToolReader } from "./tool-reader.js";

/** A row of a matrix of 256 nodes is shorter. */
const LONGEST_LINE = 4000;

/**
 * Joins patterns that expect single spaces into one that takes any white space. Those that are tied to the start of the
 * line share one anchor, so that a line of a counter log is turned down after a few characters.
 */
function anyOf(patterns: readonly RegExp[]): { atStart: RegExp; anywhere: RegExp } {
  const sources = patterns.map(({ source }) => source.replaceAll(" ", "(?:\\s+)"));
  const tied = sources.filter((source) => source.startsWith("^")).map((source) => source.slice(1));
  return {
    atStart: new RegExp(`^(?:${tied.join("|")})`),
    anywhere: new RegExp(sources.filter((source) => !source.startsWith("^")).join("|")),
  };
}

const WANTED = anyOf([...MLC_LINES, ...STREAM_LINES, ...LIKWID_LINES, ...HOST_LINES]);

interface Benchmarks extends HostFacts {
  tables: BenchmarkTable[];
  warnings: string[];
  /** The tools whose output was seen. If one gave no table, a warning says why. */
  recognised: string[];
}

/** Reads the output of Intel MLC, STREAM and likwid-bench, in any order and among any other text. */
export class BenchmarkReader {
  readonly #mlc = new MlcReader();
  readonly #readers: ToolReader[] = [this.#mlc, new StreamReader(), new LikwidBenchReader()];
  readonly #host = new HostFactsReader();
  /** The latest line, if a reader saw it and no white space follows its last word. */
  #openEnded: Line | undefined;

  take(line: string, number: number): void {
    this.#openEnded = undefined;
    const text = line.trim();
    if (text === "" || text.length > LONGEST_LINE) return;
    if (!this.#mlc.wantsNextLine && !WANTED.atStart.test(text) && !WANTED.anywhere.test(text)) return;

    const taken = { text: text.replace(/\s+/g, " "), number, mayBeCut: false };
    if (line.endsWith(text)) this.#openEnded = taken;
    this.#host.take(taken);
    const printing = this.#readers.find((reader) => reader.take(taken));
    if (printing) for (const reader of this.#readers) if (reader !== printing) reader.endRun();
  }

  finish(endsMidLine: boolean): Benchmarks {
    if (this.#openEnded) this.#openEnded.mayBeCut = endsMidLine;
    const notes = new Notes();
    const found = this.#readers.map((reader) => ({ tool: reader.tool, tables: reader.finish(notes) }));
    return {
      ...this.#host.finish(notes),
      tables: found.flatMap(({ tables }) => tables ?? []).sort((a, b) => a.line - b.line),
      warnings: notes.list(),
      recognised: found.filter(({ tables }) => tables).map(({ tool }) => tool),
    };
  }
}
