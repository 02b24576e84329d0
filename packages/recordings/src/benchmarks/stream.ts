import { type BenchmarkResult, type BenchmarkTable, MiB } from "@pmon-bench/pmon-core";
import type { Notes } from "../notes.js";
import { parseLocaleNumber } from "../numbers.js";
import { arrayRestrictions } from "./array-restrictions.js";
import {
  type Line,
  MB,
  type ToolReader,
  bytesPerSecondOf,
  decimalsOf,
  figureOf,
  matchOf,
  positive,
} from "./tool-reader.js";

/** What the C, Fortran and MPI versions print once before their results. Each line's value is its first group. */
const FACTS = {
  banner: /^STREAM\w* [Vv]ersion\D*(\d+[.,]\d+)?/,
  elementBytes: /^(?:This system uses|Assuming) (\d+) bytes per/,
  elements: /^(?:Total Aggregate )?Array size ?= ?(\d+(?:[.,]\d{3})*)/,
  totalMiB: /^(?:Total memory required =|The total memory requirement is) ?(\d[\d.,]*) Mi?B/,
  ranks: /^Data is distributed across (\d+) MPI ranks/,
  threads: /^Number of Threads (?:counted (?:for rank 0 )?)?= ?(\d+)/,
  requested: /^Number of Threads requested\D*(\d+)/,
  estimate: /^Each test below will take/,
  header: /^Function (?:Best )?Rate \(?([MG]i?B)\/s/,
};
type Fact = keyof typeof FACTS;

const ROW = /^(Copy|Scale|Add|Triad) ?: ?(.*)/;
/** Version 5.9 counts its threads in this way. */
const THREAD_LINE = /^Printing one line per active thread/;
const VERDICT = /^(?:Solution Validates|(Failed) Validation)/;
/** A command at a prompt that binds STREAM. Interleaving with numactl keeps it a test of the whole server. */
const BINDING = /\b(taskset|numactl(?=.* (?:-[NmCp]|--(?:cpunodebind|membind|physcpubind|preferred)))) .*stream/;

export const STREAM_LINES = [...Object.values(FACTS), ROW, THREAD_LINE, VERDICT, /taskset|numactl/];

const UNITS: Partial<Record<string, number>> = { MB, GB: 1e9, MiB, GiB: 1024 * MiB };
const [ARRAYS, KERNELS, DOUBLE_BYTES] = [3, 4, 8];
const KEEP_ALL = "Save all that STREAM prints in a file, and import that.";

interface Run {
  line: number;
  facts: Map<Fact, string>;
  binding?: string;
  threadLines: number;
  rows: Map<string, Line>;
  verdict?: "valid" | "failed";
}

/** The rate and the average, least and greatest time. Fortran's fixed fields may leave no space after asterisks. */
function wordsOf({ text }: Line): string[] {
  return ROW.exec(text)?.[2]?.match(/\*+|[^\s*]+/g) ?? [];
}

/** Times have four or six decimals. One with fewer than three significant digits would give a rough rate. */
function slowestOf(best: number, least = "", greatest = ""): number | undefined {
  const isPrecise = Number(least.replace(/\D/g, "")) >= 100;
  const share = figureOf(least) / figureOf(greatest, decimalsOf(least));
  return isPrecise && share <= 1 ? positive(Math.round(best * share)) : undefined;
}

function resultsOf({ rows, facts }: Run, notes: Notes): BenchmarkResult[] {
  let decimalsAbove = Infinity;
  return [...rows].flatMap(([name, line]) => {
    const [rate = "", average, least, greatest] = wordsOf(line);
    const decimals = line.mayBeCut && average === undefined ? decimalsAbove : 1;
    const bytesPerSecond = bytesPerSecondOf(figureOf(rate, decimals), UNITS[facts.get("header") ?? "MB"]);
    decimalsAbove = decimalsOf(rate) || Infinity;
    if (bytesPerSecond) {
      const slowestBytesPerSecond = slowestOf(bytesPerSecond, least, greatest);
      return [{ name, kernel: name.toLowerCase(), bytesPerSecond, slowestBytesPerSecond }];
    }
    const cause = /^\+?inf/i.test(rate)
      ? "its rate is infinite, as it ran faster than the clock ticks. Build STREAM with a larger STREAM_ARRAY_SIZE."
      : rate.startsWith("*")
        ? "its rate did not fit Fortran's field. Widen the format, or use the C version."
        : `it has no whole rate above 0. ${KEEP_ALL}`;
    notes.addCase(`STREAM ${cause}`, `Line ${line.number}: STREAM's ${name} is left out, since ${cause}`);
    return [];
  });
}

function tableOf(run: Run, notes: Notes): BenchmarkTable[] {
  const { facts, rows, line, verdict, binding } = run;
  const count = (fact: Fact): number | undefined => positive(parseLocaleNumber(facts.get(fact) ?? "", true));
  const results = resultsOf(run, notes);
  const missing =
    rows.size < KERNELS ? "all four kernels' results" : facts.has("banner") && !verdict && "its validation";
  if (missing)
    notes.addCase(
      `STREAM ${missing}`,
      `Line ${line}: This run of STREAM does not show ${missing}, so it may be cut short. ${KEEP_ALL}`,
    );
  if (results.length === 0) return [];

  const [elements, totalMiB, ranks] = [count("elements"), count("totalMiB"), count("ranks")];
  const threadsPerRank = count("threads") ?? positive(run.threadLines);
  const threads = ranks ? ranks * (threadsPerRank ?? 1) : threadsPerRank;
  const sizeBytes = elements
    ? ARRAYS * elements * (count("elementBytes") ?? DOUBLE_BYTES)
    : totalMiB && Math.round(totalMiB * MiB);
  const restrictions = arrayRestrictions(threads, sizeBytes);
  // The thread count would come before the estimate.
  if (threads === undefined && facts.has("banner") && facts.has("estimate") && !facts.has("requested"))
    restrictions.push("probably one thread, as it was built without OpenMP");
  if (binding) restrictions.push(`bound to some CPUs or nodes (${binding})`);
  if (verdict === "failed") {
    restrictions.push("failed validation");
    notes.addCase(
      "STREAM validation",
      `Line ${line}: This run of STREAM failed its validation, so its rates cannot be trusted. Check the compiler's options, and run it again.`,
    );
  }
  const version = facts.get("banner")?.replace(",", ".") || undefined;
  const table = { tool: "STREAM", version, line, kind: "bandwidth", title: "Best rate" } as const;
  return [{ ...table, bytesCountedAt: "program", threads, sizeBytes, restrictions, results }];
}

/** Reads McCalpin's STREAM. A line that a run prints once starts another run when it comes again. */
export class StreamReader implements ToolReader {
  readonly tool = "STREAM";
  readonly #runs: Run[] = [];
  #run: Run | undefined;

  endRun(): void {
    this.#run = undefined;
  }

  #runFor(line: Line, continues: (run: Run) => boolean): Run {
    if (!this.#run || !continues(this.#run)) {
      this.#run = { line: line.number, facts: new Map(), threadLines: 0, rows: new Map() };
      this.#runs.push(this.#run);
    }
    return this.#run;
  }

  #takeFact(name: Fact, value: string, line: Line): void {
    // The Fortran version gives the element size before its banner.
    const comesFirst = (known: Fact): boolean => (name === "banner" ? known === "elementBytes" : known !== name);
    this.#runFor(line, ({ rows, facts }) => rows.size === 0 && [...facts.keys()].every(comesFirst)).facts.set(
      name,
      value,
    );
  }

  #takeRow(name: string, line: Line): boolean {
    const continues = ({ rows, verdict }: Run): boolean => !rows.has(name) && !verdict;
    const known = this.#run && continues(this.#run) ? this.#run : undefined;
    const isExpected = known !== undefined && (known.facts.has("header") || known.rows.size > 0);
    // Other programs print "Copy:" too, but not with three times after the rate.
    const times = wordsOf(line).slice(1, 4);
    if (!isExpected && times.filter((word) => figureOf(word) >= 0).length < 3) return false;
    this.#runFor(line, continues).rows.set(name, line);
    return true;
  }

  take(line: Line): boolean {
    const { text } = line;
    const kernel = ROW.exec(text)?.[1];
    if (kernel !== undefined) return this.#takeRow(kernel, line);
    const [fact, verdict, binding] = [matchOf(FACTS, text), VERDICT.exec(text), BINDING.exec(text)?.[1]];
    if (fact) this.#takeFact(fact.name, fact.value, line);
    else if (binding) this.#runFor(line, () => false).binding = binding;
    else if (THREAD_LINE.test(text)) this.#runFor(line, ({ rows }) => rows.size === 0).threadLines++;
    else if (verdict && this.#run && this.#run.verdict !== "failed")
      this.#run.verdict = verdict[1] ? "failed" : "valid";
    return fact?.name === "banner" || fact?.name === "header";
  }

  finish(notes: Notes): BenchmarkTable[] | undefined {
    const runs = this.#runs.filter(({ facts, rows }) => facts.has("banner") || facts.has("header") || rows.size > 0);
    return runs.length > 0 ? runs.flatMap((run) => tableOf(run, notes)) : undefined;
  }
}
