import { PROC_FAULTS } from "@pmon-bench/hw-driver";
import { type FormulaResult, type FormulaSamples, elementAt, groupBy, sumOf } from "@pmon-bench/pmon-core";
import { judge } from "@pmon-bench/analysis";
import { dispatchSeconds } from "../runner/estimates.js";
import type { Measurement } from "../runner/measurement.js";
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

/** The tasks of each probe. */
function byProbe<Item extends { probe: Probe }>(tasks: readonly Item[]): [Item, ...Item[]][] {
  return [...groupBy(tasks, ({ probe }) => probe.name).values()];
}

/** An estimate, for tasks that share one probe. */
function roundSeconds(
  tasks: readonly Pick<Task, "scheduled" | "probe">[],
  { repeats, idleSeconds }: Effort,
  { target }: Machine,
): number {
  const { probe } = elementAt(tasks, 0);
  const dispatch = dispatchSeconds(
    probe.amounts.length,
    sumOf(probe.demands, ({ cpus }) => cpus.length),
  );
  const passes = sumOf(intoBatches(tasks, target), ({ plan }) => plan?.passCount ?? 1);
  const warmUp = probe.roundSeconds / probe.amounts.length;
  return probe.setUpSeconds + warmUp + passes * (repeats * (probe.roundSeconds + dispatch) + 2 * idleSeconds);
}

/** The kernels that keep a check's verdict inconclusive, and that more samples may settle. */
function unsettledKernels(check: FormulaSamples, { source }: Machine): string[] {
  const { verdict, kernels } = judge(check, source);
  return verdict === "inconclusive" ? kernels.flatMap((one) => (one.verdict === "inconclusive" ? one.kernel : [])) : [];
}

/** How many rounds a probe has had, and how long its last one took. */
type Rounds = Map<string, { done: number; seconds: number }>;

/** The kernel that would have had the least time goes next, so slow ones that never settle cannot starve the others. */
async function sampleFurther(
  tasks: readonly Task[],
  rounds: Rounds,
  run: (own: [Task, ...Task[]]) => Promise<void>,
  { budget }: Effort,
  machine: Machine,
): Promise<void> {
  const deadline = performance.now() + 1000 * budget;
  const unsettled = new Map<FormulaSamples, string[]>();
  for (let sampled = tasks; performance.now() < deadline;) {
    for (const check of new Set(sampled.map((task) => task.check)))
      unsettled.set(check, unsettledKernels(check, machine));
    const room = (deadline - performance.now()) / 1000;
    const [next] = byProbe(tasks.filter(({ check, probe }) => unsettled.get(check)?.includes(probe.name)))
      .map((own) => ({ own, done: 0, seconds: 0, ...rounds.get(own[0].probe.name) }))
      .filter(({ done, seconds }) => done < MOST_ROUNDS && seconds < room)
      .sort((a, b) => a.done * a.seconds - b.done * b.seconds);
    if (!next) return;
    await run(next.own);
    sampled = next.own;
  }
}

export function planSampling(
  entries: readonly (ProbedFormula | UnsupportedFormula)[],
  effort: Effort,
  machine: Machine,
): Measurement<FormulaResult[]> {
  const probed = entries.filter((entry) => "probes" in entry);
  const planned = probed.flatMap((scheduled) => scheduled.probes.map((probe) => ({ scheduled, probe })));
  const probes = byProbe(planned).map(([{ probe }]) => probe);
  const estimates = new Map(byProbe(planned).map((own) => [own[0].probe.name, roundSeconds(own, effort, machine)]));
  return {
    label: `${probed.length === 1 ? elementAt(probed, 0).check.metric.name : `${probed.length} metrics`} against known traffic`,
    seconds: sumOf([...estimates.values()], (seconds) => seconds),
    reserveSeconds: probed.length > 0 ? effort.budget : 0,
    demands: probes.flatMap(({ demands }) => demands),
    ownBytes: Math.max(0, ...probes.map(({ ownBytes }) => ownBytes ?? 0)),
    async run(bench, announce) {
      const tasks: Task[] = [];
      const checks = entries.map((entry): FormulaResult => {
        if ("unsupported" in entry) return entry;
        const check: FormulaSamples = {
          ...entry.check,
          metric: entry.plan ? entry.check.metric : PROC_FAULTS,
          idle: [],
          series: [],
        };
        tasks.push(...entry.probes.map((probe) => ({ scheduled: entry, check, probe })));
        return check;
      });
      const rounds: Rounds = new Map();
      const run = async (own: [Task, ...Task[]]): Promise<void> => {
        const [{ name }, startMs] = [own[0].probe, performance.now()];
        await runRound(own, bench, effort, machine);
        rounds.set(name, { done: (rounds.get(name)?.done ?? 0) + 1, seconds: (performance.now() - startMs) / 1000 });
      };
      for (const own of byProbe(tasks)) {
        const { name } = own[0].probe;
        announce?.(`counting ${name}`, estimates.get(name) ?? 0);
        await run(own);
      }
      await sampleFurther(tasks, rounds, run, effort, machine);
      return checks;
    },
  };
}
