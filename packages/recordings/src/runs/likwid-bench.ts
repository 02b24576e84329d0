import { InputError } from "@pmon-bench/pmon-core";
import type { Notes } from "../notes.js";
import { type Title, titleOf } from "../formats/likwid-title.js";
import { LikwidCounts } from "./likwid-counts.js";
import { FACTS, type Fact, type Section, runOf, severalGroups } from "./likwid-run.js";
import type { FoundRun, RunsFormat } from "./recorded-run.js";

/** likwid-perfctr starts with this line. The one among its CSV tables has a comma after the colon. */
const BANNER = /^CPU name:\s/;
const BENCH_BANNER = "LIKWID MICRO BENCHMARK";
const BENCH_REGION = /bench/i;
const MOST_WARNINGS = 5;
const FACT_NAMES = Object.keys(FACTS) as Fact[];

/**
 * The output of likwid-bench under likwid-perfctr. Any sign of another command starts a new section, so that a run
 * which is cut short cannot lend its bytes to the next one's counts.
 */
export class LikwidBench implements RunsFormat {
  readonly name = "likwid-bench under likwid-perfctr";
  readonly #sections: Section[] = [];

  constructor(
    private readonly path: string,
    private readonly notes: Notes,
  ) {}

  #start(line: number): Section {
    const section = { line, facts: new Map<Fact, string>(), counts: new LikwidCounts() };
    this.#sections.push(section);
    return section;
  }

  /** The section that a line belongs to. */
  #sectionFor(text: string, number: number, fact: Fact | undefined, title: Title | undefined): Section {
    const section = this.#sections.at(-1) ?? this.#start(number);
    const { facts, counts } = section;
    const hasCounts = counts.hasTables || counts.title !== undefined;
    const isOpening = BANNER.test(text) || text.includes(BENCH_BANNER) || fact === "kernel";
    const isOtherProgram = title?.region !== undefined && !BENCH_REGION.test(title.region);
    if (title && title.group > 1 && !isOtherProgram && facts.size > 0) throw severalGroups(`${this.path}:${number}`);
    const isNew =
      ((isOpening || isOtherProgram) && (hasCounts || facts.size > 0)) ||
      (fact !== undefined && (hasCounts || facts.has(fact))) ||
      (title !== undefined && hasCounts);
    return isNew ? this.#start(number) : section;
  }

  take(line: string, number: number): boolean {
    const text = line.trim();
    const fact = FACT_NAMES.find((name) => FACTS[name].test(text));
    const title = titleOf(text);
    const section = this.#sectionFor(text, number, fact, title);
    // Its "Test" line tells a run from its neighbours, which the banners do not.
    if (fact === "kernel" || (title && section.facts.size === 0)) section.line = number;
    if (fact) section.facts.set(fact, FACTS[fact].exec(text)?.[1] ?? "");
    section.counts.title ??= title;
    return section.counts.take(line, number) || fact === "volume" || text === BENCH_BANNER;
  }

  finish(endsMidLine: boolean): FoundRun[] {
    const found: FoundRun[] = [];
    const leftOut: string[] = [];
    for (const section of this.#sections) {
      const isLast = section === this.#sections.at(-1);
      section.counts.finish(endsMidLine && isLast);
      const isBlank = section.facts.size === 0 && !section.counts.hasTables;
      if (isBlank && !isLast) continue;
      const result = isBlank
        ? { reason: "This run is cut short before its results. Run it again." }
        : runOf(section, this.path, this.notes);
      if ("run" in result) found.push(result);
      else leftOut.push(`${this.path}:${section.line}: ${result.reason}`);
    }
    const shown = leftOut.slice(0, MOST_WARNINGS);
    if (found.length === 0) throw new InputError(shown.join("\n"));
    for (const message of shown) this.notes.add(`A run is left out. ${message}`);
    if (leftOut.length > shown.length) this.notes.add(`In all, ${leftOut.length} runs of ${this.path} are left out.`);
    return found;
  }
}
