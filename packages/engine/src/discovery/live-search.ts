// Finds a quantity's formulas on this host or on the model.
import { type KernelProfile, Screen, type SearchProblem, slackFor } from "@pmon-bench/analysis";
import { groupBy, plural, unique } from "@pmon-bench/pmon-core";
import type { Machine } from "../machine.js";
import type { Control } from "../progress.js";
import { Budget } from "./budget.js";
import type { Candidate } from "./candidate.js";
import { Confirmation } from "./confirmation.js";
import { CandidateCounting, type Stage } from "./counting.js";
import type { Discovery } from "./discovery.js";
import { distinct } from "./named-candidates.js";
import type { SearchSettings } from "./options.js";
import type { SearchPlan } from "./plan.js";
import { StagedProgress } from "./progress.js";
import { liveValidator } from "./validation.js";

/** One short sample gives a rate to within this much. */
const SCREENING_SLACK = 0.3;
/** The shares of a kernel's largest sample. The model's samples are 2000 times shorter than a server's to begin with. */
const SHARES = { screening: 0.05, fitting: 0.2 };
const MODEL_SHARES = { screening: 0.1, fitting: 0.5 };
/** If no event can be a term, this many are still fitted, to say what came nearest. */
const NEAREST_EVENTS = 8;

class LiveSearch {
  readonly #counting: CandidateCounting;
  readonly #confirmation: Confirmation;
  readonly #progress: StagedProgress;
  readonly #shares: typeof SHARES;
  readonly #slack: number;
  readonly #kernelsUsed = new Set<string>();
  readonly #warnings: string[] = [];
  #counted = 0;
  /** The candidates that there was no time for, under each kernel of the screening and of the latest fitting. */
  readonly #unscreened: Candidate[][] = [];
  #unfitted: Candidate[][] = [];

  constructor(
    private readonly plan: SearchPlan,
    private readonly settings: SearchSettings,
    private readonly machine: Machine,
    onProgress: Control["onProgress"],
  ) {
    const { quantity, budget, tolerance, limit } = settings;
    this.#counting = new CandidateCounting(quantity, new Budget(budget, machine.source), machine);
    this.#progress = new StagedProgress(onProgress);
    this.#confirmation = new Confirmation(liveValidator(settings, machine, this.#progress), limit);
    this.#shares = machine.source === "simulated" ? MODEL_SHARES : SHARES;
    this.#slack = slackFor(quantity, tolerance);
  }

  get #candidates(): Candidate[] {
    return [...this.plan.candidates, ...this.plan.scans.flatMap((scan) => scan.candidates)];
  }

  #problem(kernels: readonly KernelProfile[], events: readonly Candidate[], slack = this.#slack): SearchProblem {
    for (const { kernel } of kernels) this.#kernelsUsed.add(kernel);
    return { quantity: this.settings.quantity, kernels, events, slack };
  }

  #withoutWork(candidates: Candidate[]): Candidate[] {
    if (this.plan.kernels.exposesWork) return candidates;
    this.#warnings.push(
      "Sysfs reports no LLC that is large enough beside the L2 for a control to stay in. So a formula that also counts LLC hits may pass. Core and software events are left out, since a count of instructions would pass too.",
    );
    return candidates.filter(({ followsTasks }) => !followsTasks);
  }

  /** Counts every candidate once under each screening kernel, and keeps those that may be terms, the likeliest first. */
  async #screen(): Promise<{ terms: Candidate[]; singles: Candidate[] }> {
    const stage: Stage = {
      probes: this.plan.kernels.screening,
      sampling: { share: this.#shares.screening, samples: 1, idleSeconds: 0 },
      share: 1 / 2,
      announce: this.#progress.nextStage(),
    };
    const screenOf = (kernels: readonly KernelProfile[]): Screen =>
      new Screen(this.#problem(kernels, this.#candidates, SCREENING_SLACK));
    const kernels = await this.#counting.run(stage, async (kernel) => {
      const countAll = async (share: number): Promise<Candidate[]> => {
        const skipped = [await kernel.count(this.plan.candidates, share)];
        for (const scan of this.plan.scans)
          skipped.push(await scan.sweep(kernel, share, () => screenOf([kernel.profile()])));
        return skipped.flat();
      };
      // Each source of candidates gets a turn before any may use up the time.
      if (this.plan.scans.length > 0) await countAll(1 / 3);
      this.#unscreened.push(await countAll(1));
    });
    const screen = screenOf(kernels);
    const counted = distinct(this.#candidates.filter(({ rates }) => rates.size > 0));
    const active = screen.byPromise(this.#withoutWork(counted.filter((candidate) => screen.isActive(candidate))));
    const terms = active.filter((candidate) => !screen.overshoots(candidate));
    const singles = terms.filter((candidate) => screen.fitsAlone(candidate));
    this.#counted = counted.length;
    return { terms: terms.length > 0 ? terms : active.slice(0, NEAREST_EVENTS), singles };
  }

  /** Counts the candidates under each fitting kernel in turn, and after each drops those that `keeps` rejects. */
  async #fit(
    candidates: readonly Candidate[],
    kernelsAndTime: Omit<Stage, "sampling" | "announce">,
    keeps: (screen: Screen, candidate: Candidate) => boolean,
  ): Promise<SearchProblem> {
    const stage: Stage = {
      ...kernelsAndTime,
      sampling: { share: this.#shares.fitting, samples: 3, idleSeconds: this.settings.validation.seconds / 10 },
      announce: this.#progress.nextStage(),
    };
    // Counting afresh gives a second chance to an event that a disturbed sample has ruled out by itself.
    for (const { rates } of candidates) rates.clear();
    let left = candidates;
    this.#unfitted = [];
    const kernels = await this.#counting.run(
      stage,
      async (kernel, earlier) => {
        this.#unfitted.push(await kernel.count(left));
        const screen = new Screen(this.#problem([...earlier, kernel.profile()], left));
        left = left.filter((candidate) => candidate.rates.has(kernel.name) && keeps(screen, candidate));
      },
      () => left.length === 0,
    );
    const kept = new Set(left);
    return this.#problem(
      kernels,
      this.#candidates.filter((candidate) => kept.has(candidate)),
    );
  }

  async run(): Promise<Discovery> {
    const { quantity } = this.settings;
    const { fitting, forSums } = this.plan.kernels;
    const confirmation = this.#confirmation;
    const { terms, singles } = await this.#screen();
    // Most quantities have a formula of one event, and few candidates can be that one.
    if (singles.length > 0)
      await confirmation.tryFitting(
        await this.#fit(singles, { probes: fitting, share: 2 / 3, leastKernelShare: 1 / 3 }, (screen, event) =>
          screen.fitsAlone(event),
        ),
        false,
      );
    if (!confirmation.hasPass && terms.length > 0) {
      const likeliest = terms.slice(0, NEAREST_EVENTS);
      const problem = await this.#fit(
        terms,
        { probes: [...fitting, ...forSums], share: 1 },
        (screen, event) => likeliest.includes(event) || !screen.overshoots(event),
      );
      await confirmation.tryFitting(problem, true);
      await confirmation.tryNearest(problem);
    }
    const { warnings, ...confirmed } = confirmation.conclude();
    const { refusals } = this.#counting;
    const skipped = new Set([...this.#unscreened, ...this.#unfitted].flat());
    const [commonest] = [
      ...groupBy([...refusals], ([{ event }, reason]) => reason.replaceAll(event, "")).values(),
    ].sort((a, b) => b.length - a.length);
    if (commonest && !confirmation.hasPass)
      this.#warnings.push(
        `${plural(refusals.size, "event")} could not be counted, such as ${commonest[0][0].event}. ${commonest[0][1]}`,
      );
    if (skipped.size > 0)
      this.#warnings.push(
        `The budget ran out with ${plural(skipped.size, "event")} still to count, so a formula may have been missed. Raise --budget, or narrow the events.`,
      );
    return {
      quantity,
      source: this.machine.source,
      ...confirmed,
      search: {
        counted: this.#counted,
        uncountable: this.plan.unencodable + refusals.size,
        skipped: skipped.size,
        kernels: [...this.#kernelsUsed],
      },
      warnings: unique([
        ...this.plan.warnings,
        ...this.#warnings,
        ...warnings,
        ...(confirmation.hasPass ? [] : this.plan.advice),
      ]),
    };
  }
}

export function searchLive(
  plan: SearchPlan,
  settings: SearchSettings,
  machine: Machine,
  onProgress?: Control["onProgress"],
): Promise<Discovery> {
  return new LiveSearch(plan, settings, machine, onProgress).run();
}
