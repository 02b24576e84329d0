import type { BenchmarkTable } from "@pmon-bench/pmon-core";
import type { Notes } from "../notes.js";
import { parseLocaleNumber } from "../numbers.js";
import { FACTS as RUN_FACTS } from "../runs/likwid-run.js";
import { arrayRestrictions } from "./array-restrictions.js";
import { describeTest } from "./likwid-kernels.js";
import { READS } from "./mix-names.js";
import { type Line, type ToolReader, bytesPerSecondOf, figureOf, matchOf, positive } from "./tool-reader.js";

const { kernel, threads, size, loads, stores } = RUN_FACTS;
/** In the order in which they are printed. */
const FACTS = {
  banner: /^LIKWID MICRO BENCHMARK/,
  kernel,
  groups: /^Using (\d+) work groups/,
  threads,
  size,
  rate: /^MByte\/s:\s*(\S*)/,
  loads,
  stores,
};
type Fact = keyof typeof FACTS;
const ORDER = Object.keys(FACTS);

/** These come before the banner. There is an allocation for each array of each work group. */
const ALLOCATION = /^Allocate: Process running on \w+ \d+(?: \(Domain (\w+)\))?/;
const OWN_PAGES = /^Initialization: Each thread/;

export const LIKWID_LINES = [...Object.values(FACTS), ALLOCATION, OWN_PAGES];

const WHOLE_NODE = "N";

interface Run {
  line: number;
  facts: Map<Fact, { value: string; line: Line }>;
  domains: Set<string>;
  /** With -W, each thread touches its own part of the arrays first. */
  hasOwnPages: boolean;
}

function countOf({ facts }: Run, fact: Fact): number {
  return parseLocaleNumber(facts.get(fact)?.value ?? "", true);
}

/** Other programs print "Test:" and "Size:" too, some of them many thousand times. */
function isOfLikwid({ facts, domains }: Run): boolean {
  return facts.has("banner") || facts.has("rate") || domains.size > 0;
}

/** The output does not list the host's domains, so several work groups are taken to cover the server. */
function placementOf(run: Run): string[] {
  const [domain, ...others] = run.domains;
  if (domain === undefined) return countOf(run, "groups") === 1 ? ["one work group only"] : [];
  if (others.length > 0) return [];
  if (domain !== WHOLE_NODE) return [`domain ${domain} only`];
  return run.hasOwnPages ? [] : ["all memory first touched by one thread (-w N)"];
}

function tableOf(run: Run, notes: Notes): BenchmarkTable[] {
  const { facts, domains, line } = run;
  const [name, rate] = [facts.get("kernel")?.value, facts.get("rate")];
  const bytesPerSecond = bytesPerSecondOf(figureOf(rate?.value, rate?.line.mayBeCut ? 2 : 1));
  if (name === undefined || bytesPerSecond === undefined) {
    notes.addCase(
      "likwid-bench",
      `Line ${line}: This run of likwid-bench is left out, as it lacks its "Test" line or a whole "MByte/s" above 0. Save all that likwid-bench prints in a file, and import that.`,
    );
    return [];
  }

  const { kernel, onlyLoads, restriction } = describeTest(name);
  const threads = positive(countOf(run, "threads"));
  // Without a unit, the size is in elements in some versions and in bytes in others.
  const sizeBytes = facts.get("size")?.line.text.includes("(Byte)") ? positive(countOf(run, "size")) : undefined;
  const isReads = onlyLoads ?? (countOf(run, "loads") > 0 && countOf(run, "stores") === 0);
  const title = domains.size > 0 ? `${name} on ${[...domains].join(", ")}` : name;
  return [
    {
      tool: "likwid-bench",
      line,
      kind: "bandwidth",
      title,
      bytesCountedAt: "program",
      threads,
      sizeBytes,
      restrictions: [
        ...placementOf(run),
        ...arrayRestrictions(threads, sizeBytes),
        ...(restriction ? [restriction] : []),
      ],
      results: [{ name, bytesPerSecond, kernel, mix: isReads ? READS : undefined }],
    },
  ];
}

/** Reads likwid-bench's own figure. A line that is out of order starts another run. */
export class LikwidBenchReader implements ToolReader {
  readonly tool = "likwid-bench";
  readonly #runs: Run[] = [];
  #run: Run | undefined;

  endRun(): void {
    this.#run = undefined;
  }

  #runFor(line: Line, position: number): Run {
    if (!this.#run || [...this.#run.facts.keys()].some((fact) => ORDER.indexOf(fact) >= position)) {
      if (this.#run && !isOfLikwid(this.#run)) this.#runs.pop();
      this.#run = { line: line.number, facts: new Map(), domains: new Set(), hasOwnPages: false };
      this.#runs.push(this.#run);
    }
    return this.#run;
  }

  take(line: Line): boolean {
    const [fact, allocation] = [matchOf(FACTS, line.text), ALLOCATION.exec(line.text)];
    if (fact) this.#runFor(line, ORDER.indexOf(fact.name)).facts.set(fact.name, { value: fact.value, line });
    else if (allocation?.[1]) this.#runFor(line, 0).domains.add(allocation[1]);
    else if (OWN_PAGES.test(line.text)) this.#runFor(line, 0).hasOwnPages = true;
    return fact?.name === "banner" || fact?.name === "rate";
  }

  finish(notes: Notes): BenchmarkTable[] | undefined {
    const runs = this.#runs.filter(isOfLikwid);
    return runs.length > 0 ? runs.flatMap((run) => tableOf(run, notes)) : undefined;
  }
}
