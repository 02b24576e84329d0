// Validates a search's formulas, the simplest first, until some pass.
import {
  type FoundFormulas,
  type JudgedProposal,
  type Proposal,
  type SearchProblem,
  concludeSearch,
  hasPassed,
  proposeFitting,
  proposeNearest,
  verdictsOf,
} from "@pmon-bench/analysis";
import { InputError, type Run, elementAt, sumOf, unique } from "@pmon-bench/pmon-core";

export interface Validator {
  /** Throws an `InputError` if the formula cannot be validated, as when it adds unlike units. */
  check(formula: string): void;
  /** Gives a run with a verdict for each formula, under the formula's text as its name. */
  validate(formulas: string[]): Promise<Run>;
}

export interface Confirmed extends FoundFormulas {
  /** The validations that gave the verdicts. Null if no formula was worth one. */
  run: Run | null;
  warnings: string[];
}

export class Confirmation {
  readonly #judged: JudgedProposal[] = [];
  readonly #runs: Run[] = [];
  readonly #warnings: string[] = [];

  constructor(
    private readonly validator: Validator,
    private readonly limit: number,
  ) {}

  get hasPass(): boolean {
    return this.#judged.some(hasPassed);
  }

  #isSound({ formula, miss }: Proposal): boolean {
    try {
      this.validator.check(formula);
      return true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (miss === undefined)
        this.#warnings.push(`${formula} fits the search and cannot be validated. ${error.message}`);
      return false;
    }
  }

  async #judge(wanted: readonly Proposal[], problem: SearchProblem): Promise<void> {
    const proposals = wanted.filter((proposal) => this.#isSound(proposal));
    if (proposals.length === 0) return;
    const run = await this.validator.validate(proposals.map(({ formula }) => formula));
    const verdicts = verdictsOf(run);
    this.#runs.push(run);
    for (const proposal of proposals) {
      const own = verdicts.filter(({ metric }) => metric === proposal.formula);
      this.#judged.push({ proposal, problem, verdict: elementAt(own, 0) });
    }
  }

  /** Validates the formulas of one event that fit, and with `triesSums` larger ones for as long as none passes. */
  async tryFitting(problem: SearchProblem, triesSums: boolean): Promise<void> {
    const tried = new Set(this.#judged.map(({ proposal }) => proposal.formula));
    for (const { proposals, warnings } of proposeFitting(problem, this.limit, tried)) {
      this.#warnings.push(...warnings);
      await this.#judge(proposals, problem);
      if (this.hasPass || !triesSums) return;
    }
  }

  /** If no formula has fitted, it validates the nearest ones, so that their verdicts can say why they fail. */
  async tryNearest(problem: SearchProblem): Promise<void> {
    if (this.#judged.length === 0) await this.#judge(proposeNearest(problem, this.limit), problem);
  }

  conclude(): Confirmed {
    const runs = this.#runs;
    const run = runs[0] && {
      ...runs[0],
      seconds: sumOf(runs, ({ seconds }) => seconds),
      experiments: runs.flatMap(({ experiments }) => experiments),
      steps: runs.flatMap(({ steps }) => steps),
    };
    const silence =
      run || this.#warnings.length > 0 ? [] : ["No event counted enough under the kernels to be part of a formula."];
    return { ...concludeSearch(this.#judged), run: run ?? null, warnings: unique([...this.#warnings, ...silence]) };
  }
}
