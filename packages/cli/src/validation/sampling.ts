import { Counting, PROC_FAULTS, threadFaultCounters } from "@pmon-bench/hw-driver";
import {
  type Check,
  type CountedCheck,
  type CountedWindow,
  type Quantity,
  type Sample,
  elementAt,
  groupBy,
  joinPasses,
  sumOf,
} from "@pmon-bench/pmon-core";
import { judge } from "@pmon-bench/report/analysis";
import { type Workbench, sumTraffic } from "@pmon-bench/workloads";
import { type TurnCounters, countTurns } from "../runner/counted-window.js";
import { dispatchSeconds } from "../runner/estimates.js";
import type { Measurement } from "../runner/measurement.js";
import type { Resources } from "../runner/resources.js";
import type { Claim, Unsupported } from "./claims.js";
import type { Observation, OpenProbe, Probe } from "./probe.js";

export interface Trial extends Claim {
  probes: Probe[];
}

export interface Effort {
  /** Samples of each amount in a round. */
  repeats: number;
  idleSeconds: number;
  /** Time for further rounds. */
  budget: number;
}

interface Task {
  trial: Trial;
  check: CountedCheck;
  probe: Probe;
}

/** Keeps the run file's size in bounds, however large the budget. */
const MOST_ROUNDS = 50;

const passesOf = ({ plan }: Claim): number => plan?.passCount ?? 1;

/** One sample from the passes that a formula needs. */
function sampleOf(quantity: Quantity, turns: readonly { window: CountedWindow; result: Observation }[]): Sample {
  const results = turns.map(({ result }) => result);
  const traffic = sumTraffic(results.map(({ expected }) => expected));
  const others = Object.entries(traffic).filter(([name]) => name !== quantity);
  // The passes' traffic adds up, and their latency does not.
  const parts = quantity === "miss.latency" ? turns.length : 1;
  return {
    ...joinPasses(turns.map(({ window }) => window)),
    threads: results.flatMap(({ threads }) => threads),
    expected: (traffic[quantity] ?? []).map((term) => ({
      ...term,
      low: term.low / parts,
      nominal: term.nominal / parts,
      high: term.high / parts,
    })),
    others: Object.fromEntries(others.map(([name, terms]) => [name, sumOf(terms, ({ nominal }) => nominal)])),
    unfilteredNs: results[0]?.unfilteredNs && sumOf(results, ({ unfilteredNs }) => unfilteredNs ?? 0) / parts,
  };
}

function openCounters({ trial: { plan }, probe }: Task, bench: Workbench, { target }: Resources): TurnCounters {
  const { threads } = bench.pool;
  if (!plan) return threadFaultCounters(threads);
  return new Counting(target.host, plan, probe.scope ?? { kind: "threads", threads }, {
    ...target,
    sectors: probe.sectors,
  });
}

/** The host is counted idle before and after each kernel, so that a background that comes and goes is seen. */
async function sample(
  task: Task,
  probe: OpenProbe,
  bench: Workbench,
  effort: Effort,
  resources: Resources,
): Promise<void> {
  const { trial, check } = task;
  const { name: kernel, role, amounts } = task.probe;
  const counters = openCounters(task, bench, resources);
  const countIdle = async (): Promise<void> => {
    const turns = await countTurns(counters, passesOf(trial), async (observer) => {
      observer.before();
      await resources.machine.sleep(effort.idleSeconds);
      observer.after();
    });
    check.idle.push(joinPasses(turns.map(({ window }) => window)));
  };
  try {
    await countIdle();
    const series = check.series.find((own) => own.kernel === kernel) ?? { kernel, role, samples: [] };
    if (!check.series.includes(series)) check.series.push(series);
    for (let repeat = 0; repeat < effort.repeats; repeat++) {
      for (const amount of amounts) {
        const turns = await countTurns(counters, passesOf(trial), (observer) => probe.run(amount, observer));
        series.samples.push(sampleOf(check.quantity, turns));
      }
    }
    await countIdle();
  } finally {
    counters.close();
  }
}

/** The tasks of each probe, which is set up once for all of them. */
function byProbe<Item extends { probe: Probe }>(tasks: readonly Item[]): [Item, ...Item[]][] {
  return [...groupBy(tasks, ({ probe }) => probe.name).values()];
}

function roundSeconds(tasks: readonly Pick<Task, "trial" | "probe">[], { repeats, idleSeconds }: Effort): number {
  return (
    sumOf(byProbe(tasks), ([{ probe }]) => probe.setUpSeconds + probe.roundSeconds / probe.amounts.length) +
    sumOf(
      tasks,
      ({ trial, probe }) =>
        passesOf(trial) *
        (repeats *
          (probe.roundSeconds +
            dispatchSeconds(
              probe.amounts.length,
              sumOf(probe.demands, ({ cpus }) => cpus.length),
            )) +
          2 * idleSeconds),
    )
  );
}

async function runProbe(tasks: readonly Task[], bench: Workbench, effort: Effort, resources: Resources): Promise<void> {
  const { probe } = elementAt(tasks, 0);
  const opened = await probe.open(bench);
  try {
    await opened.run(elementAt(probe.amounts, 0));
    for (const task of tasks) await sample(task, opened, bench, effort, resources);
    await opened.verify?.();
  } finally {
    opened.close?.();
  }
}

/** The kernels that keep a verdict inconclusive, and that more samples may settle. */
function unsettled(tasks: readonly Task[], { source }: Resources): Task[] {
  return [...groupBy(tasks, ({ check }) => check)].flatMap(([check, own]) => {
    const { verdict, kernels } = judge(check, source);
    if (verdict !== "inconclusive") return [];
    return own.filter(({ probe }) =>
      kernels.some((one) => one.kernel === probe.name && one.verdict === "inconclusive"),
    );
  });
}

/** The kernel that would have had the least time goes next, so slow ones that never settle cannot starve the others. */
async function sampleFurther(
  tasks: readonly Task[],
  bench: Workbench,
  effort: Effort,
  resources: Resources,
): Promise<void> {
  const deadline = performance.now() + 1000 * effort.budget;
  const rounds = new Map<string, number>();
  while (performance.now() < deadline) {
    const waiting = byProbe(unsettled(tasks, resources)).map((own) => ({
      own,
      done: rounds.get(own[0].probe.name) ?? 1,
      seconds: roundSeconds(own, effort),
    }));
    // The estimate is of real kernels, and says nothing about the model's speed.
    const room = resources.source === "simulated" ? Infinity : (deadline - performance.now()) / 1000;
    const [next] = waiting
      .filter(({ done, seconds }) => done < MOST_ROUNDS && seconds < room)
      .sort((a, b) => a.done * a.seconds - b.done * b.seconds);
    if (!next) return;
    await runProbe(next.own, bench, effort, resources);
    rounds.set(next.own[0].probe.name, next.done + 1);
  }
}

export function planSampling(
  entries: readonly (Trial | Unsupported)[],
  effort: Effort,
  resources: Resources,
): Measurement<Check[]> {
  const trials = entries.filter((entry) => "probes" in entry);
  const planned = trials.flatMap((trial) => trial.probes.map((probe) => ({ trial, probe })));
  const probes = byProbe(planned).map(([{ probe }]) => probe);
  return {
    label: `${trials.length === 1 ? elementAt(trials, 0).check.metric.name : `${trials.length} metrics`} against known traffic`,
    seconds: roundSeconds(planned, effort),
    reserveSeconds: trials.length > 0 ? effort.budget : 0,
    demands: probes.flatMap(({ demands }) => demands),
    ownBytes: Math.max(0, ...probes.map(({ ownBytes }) => ownBytes ?? 0)),
    async run(bench, announce) {
      const tasks: Task[] = [];
      const checks = entries.map((entry): Check => {
        if ("unsupported" in entry) return entry;
        const check: CountedCheck = {
          ...entry.check,
          metric: entry.plan ? entry.check.metric : PROC_FAULTS,
          idle: [],
          series: [],
        };
        tasks.push(...entry.probes.map((probe) => ({ trial: entry, check, probe })));
        return check;
      });
      for (const own of byProbe(tasks)) {
        announce?.(`counting ${own[0].probe.name}`, roundSeconds(own, effort));
        await runProbe(own, bench, effort, resources);
      }

      await sampleFurther(tasks, bench, effort, resources);
      return checks;
    },
  };
}
