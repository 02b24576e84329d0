import { PROC_FAULTS } from "@pmon-bench/hw-driver";
import { type FormulaResult, type FormulaSamples, elementAt, groupBy, sumOf, unique } from "@pmon-bench/pmon-core";
import { judge } from "@pmon-bench/analysis";
import type { Workbench } from "@pmon-bench/workloads";
import { UNIT_COSTS } from "../measuring/costs.js";
import { dispatchSeconds } from "../measuring/estimates.js";
import type { Measurement, Services } from "../measuring/measurement.js";
import type { Machine } from "../machine.js";
import { intoBatches } from "./batches.js";
import type { ScheduledFormula, UnsupportedFormula } from "./formulas.js";
import type { Probe } from "./probe.js";
import { type Effort, type Task, runRound } from "./round.js";

export interface ProbedFormula extends ScheduledFormula {
  probes: Probe[];
}

/** Keeps the run file's size in bounds, however large the budget. */
const MOST_ROUNDS = 50;
/** What the model is charged for setting a kernel up, and for one cold sweep of each amount. */
const MODEL_SET_UP_SECONDS = 0.1;
const MODEL_SWEEPS_SECONDS = 0.25;

/** Tasks that share a probe. */
type ProbeTasks = [Task, ...Task[]];

/** A condition may have the name of a kernel that is sampled in another way. */
const titleOf = ({ name, condition }: Probe): string => (condition ? `steady ${name}` : name);
/** Formulas whose boxes are on different sockets each need the kernel on their own. */
const keyOf = (probe: Probe): string => `${titleOf(probe)} ${String(probe.demands[0]?.cpus[0]?.socket)}`;

function byProbe<Item extends { probe: Probe }>(tasks: readonly Item[]): [Item, ...Item[]][] {
  return [...groupBy(tasks, ({ probe }) => keyOf(probe)).values()];
}

function passesOf(tasks: readonly Pick<Task, "scheduled">[], { target }: Machine): number {
  return sumOf(intoBatches(tasks, target), ({ plan }) => plan?.passCount ?? 1);
}

/** The model's time for one round. It takes no measured cost, so that its results stay the same when those are measured anew. */
function modelRoundSeconds(tasks: ProbeTasks, { repeats, idleSeconds }: Effort, machine: Machine): number {
  const { endsByWork, roundSeconds } = tasks[0].probe;
  const samples = repeats * (endsByWork ? MODEL_SWEEPS_SECONDS : roundSeconds);
  return MODEL_SET_UP_SECONDS + passesOf(tasks, machine) * (samples + 2 * idleSeconds);
}

/** Estimates the time of one round on a real server, for tasks that share a probe. */
function estimateRoundSeconds(
  tasks: readonly Pick<Task, "scheduled" | "probe">[],
  { repeats, idleSeconds }: Effort,
  machine: Machine,
): number {
  const { probe } = elementAt(tasks, 0);
  const dispatch =
    dispatchSeconds(
      probe.amounts.length,
      sumOf(probe.demands, ({ cpus }) => cpus.length),
    ) +
    probe.amounts.length * UNIT_COSTS.settle;
  const passes = passesOf(tasks, machine);
  const warmUp = probe.roundSeconds / probe.amounts.length;
  return probe.setUpSeconds + warmUp + passes * (repeats * (probe.roundSeconds + dispatch) + 2 * idleSeconds);
}

/** The kernels that keep a formula's verdict inconclusive, and that more samples may decide. */
function inconclusiveKernels(check: FormulaSamples, { source }: Machine): string[] {
  const { verdict, kernels, comparisons } = judge(check, source);
  if (verdict !== "inconclusive") return [];
  const parts = [...kernels.map((judged) => ({ ...judged, kernels: [judged.kernel] })), ...comparisons];
  return parts.flatMap((part) => (part.verdict === "inconclusive" ? part.kernels : []));
}

/**
 * Runs rounds and times them. On the model a round is charged a nominal time, so that the number of
 * rounds does not depend on the speed or load of the host.
 */
class Rounds {
  /** The formulas that a kernel failed for. None of them may be judged without it. */
  readonly lost = new Set<FormulaSamples>();
  readonly #byProbe = new Map<string, { done: number; lastSeconds: number }>();
  #chargedSeconds = 0;

  constructor(
    private readonly bench: Workbench,
    private readonly effort: Effort,
    private readonly machine: Machine,
    private readonly lose: Services["lose"],
    private readonly onRound: () => void,
  ) {}

  #nowSeconds(): number {
    return this.machine.source === "simulated" ? this.#chargedSeconds : performance.now() / 1000;
  }

  #historyOf([{ probe }]: ProbeTasks): { done: number; lastSeconds: number } {
    return this.#byProbe.get(keyOf(probe)) ?? { done: 0, lastSeconds: 0 };
  }

  async run(tasks: ProbeTasks): Promise<void> {
    const { bench, effort, machine } = this;
    const start = this.#nowSeconds();
    const left = tasks.filter(({ check }) => !this.lost.has(check));
    if (left.length === 0) return;
    try {
      await runRound(left, bench, effort, machine);
    } catch (error) {
      if (!this.lose) throw error;
      this.lose(`${left.map(({ check }) => check.metric.name).join(", ")} against ${tasks[0].probe.name}`, error);
      for (const { check } of left) this.lost.add(check);
    }
    if (machine.source === "simulated") this.#chargedSeconds += modelRoundSeconds(tasks, effort, machine);
    const done = this.#historyOf(tasks).done + 1;
    this.#byProbe.set(keyOf(tasks[0].probe), { done, lastSeconds: this.#nowSeconds() - start });
    this.onRound();
  }

  /** The kernel that has had the least time goes next, so a slow one that stays inconclusive cannot starve the others. */
  async spendBudget(tasks: readonly Task[]): Promise<void> {
    const deadline = this.#nowSeconds() + this.effort.budget;
    const inconclusive = new Map<FormulaSamples, string[]>();
    for (let sampled = tasks; this.#nowSeconds() < deadline;) {
      for (const check of new Set(sampled.map((task) => task.check)))
        inconclusive.set(check, this.lost.has(check) ? [] : inconclusiveKernels(check, this.machine));
      const secondsLeft = deadline - this.#nowSeconds();
      const [next] = byProbe(tasks.filter(({ check, probe }) => inconclusive.get(check)?.includes(probe.name)))
        .map((group) => ({ group, ...this.#historyOf(group) }))
        .filter(({ done, lastSeconds }) => done < MOST_ROUNDS && lastSeconds < secondsLeft)
        .sort((a, b) => a.done * a.lastSeconds - b.done * b.lastSeconds);
      if (!next) return;
      await this.run(next.group);
      sampled = next.group;
    }
  }
}

/** Later rounds add to a check's lists, and a kernel's samples count only once its results have been verified. */
function copyOf(check: FormulaSamples): FormulaSamples {
  const series = check.series.map((ofKernel) => ({ ...ofKernel, samples: [...ofKernel.samples] }));
  return { ...check, idle: [...check.idle], series };
}

/** Whether both test the same formula against the same thing, with the same counters beside it. */
function isSameCheck(one: FormulaSamples, other: FormulaSamples): boolean {
  const testOf = ({
    quantity,
    metric,
    tolerance,
    against,
    relations,
    crossChecks,
    uncountedSockets,
  }: FormulaSamples): string =>
    JSON.stringify([
      quantity,
      metric.name,
      metric.formula,
      metric.misses,
      metric.destination,
      [relations?.low, relations?.high, relations?.equals].map((other) => other?.formula),
      relations?.ordering,
      tolerance,
      against?.formula,
      crossChecks?.map(({ formula }) => formula),
      uncountedSockets,
    ]);
  return testOf(one) === testOf(other);
}

export function planSampling(
  entries: readonly (ProbedFormula | UnsupportedFormula)[],
  effort: Effort,
  machine: Machine,
): Measurement<FormulaResult[]> {
  const probed = entries.filter((entry) => "probes" in entry);
  const planned = probed.flatMap((scheduled) => scheduled.probes.map((probe) => ({ scheduled, probe })));
  const probes = byProbe(planned).map(([{ probe }]) => probe);
  const estimates = new Map(
    byProbe(planned).map((group) => [keyOf(group[0].probe), estimateRoundSeconds(group, effort, machine)]),
  );
  return {
    label: `${probed.length === 1 ? elementAt(probed, 0).check.metric.name : `${probed.length} metrics`} against known traffic`,
    seconds: sumOf([...estimates.values()], (seconds) => seconds),
    reserveSeconds: probed.length > 0 ? effort.budget : 0,
    demands: probes.flatMap(({ demands }) => demands),
    extraBytes: Math.max(0, ...probes.map(({ extraBytes }) => extraBytes ?? 0)),
    async run(bench, { announce, lose, keep, kept = [] } = {}) {
      const tasks: Task[] = [];
      const checks = entries.map((entry): FormulaResult => {
        if ("unsupported" in entry) return entry;
        const check: FormulaSamples = {
          ...entry.check,
          metric: entry.plan ? entry.check.metric : PROC_FAULTS,
          idle: [],
          series: [],
        };
        const earlier = kept.find((saved) => isSameCheck(saved, check));
        if (earlier) Object.assign(check, copyOf(earlier));
        tasks.push(...entry.probes.map((probe) => ({ scheduled: entry, check, probe })));
        return check;
      });
      const rounds: Rounds = new Rounds(bench, effort, machine, lose, () =>
        keep?.(
          unique(tasks.map(({ check }) => check))
            .filter((check) => check.series.length > 0 && !rounds.lost.has(check))
            .map(copyOf),
        ),
      );
      const unsampled = tasks.filter(({ check, probe }) => !check.series.some(({ kernel }) => kernel === probe.name));
      for (const group of byProbe(unsampled)) {
        const { probe } = group[0];
        announce?.(`counting ${titleOf(probe)}`, estimates.get(keyOf(probe)) ?? 0);
        await rounds.run(group);
      }
      await rounds.spendBudget(tasks);
      return checks.filter((check) => !("metric" in check && rounds.lost.has(check)));
    },
  };
}
