// One round of samples of one kernel, for all the formulas that it tests.
import { Counting, threadFaultCounters } from "@pmon-bench/hw-driver";
import {
  type FormulaSamples,
  type CountedWindow,
  type Sample,
  elementAt,
  isTotal,
  joinPasses,
  sumOf,
} from "@pmon-bench/pmon-core";
import { disturbedAmong } from "@pmon-bench/analysis";
import type { Observer, Workbench } from "@pmon-bench/workloads";
import { type TurnCounters, countTurns } from "../measuring/counted-window.js";
import type { Machine } from "../machine.js";
import { type Batch, intoBatches, windowFilter } from "./batches.js";
import { expectationsOf } from "./expectations.js";
import type { ScheduledFormula } from "./formulas.js";
import type { Observation, OpenProbe, Probe } from "./probe.js";
import { quietly, settleRuntime } from "./quiet.js";

export interface Effort {
  /** Samples of each amount in a round. */
  repeats: number;
  idleSeconds: number;
  /** Time for further rounds. */
  budget: number;
}

export interface Task {
  scheduled: ScheduledFormula;
  check: FormulaSamples;
  probe: Probe;
}

/** The passes of one sample, joined. */
interface Take {
  amount: number;
  window: CountedWindow;
  results: Observation[];
  disturbed?: true;
}

function sampleOf({ metric }: FormulaSamples, window: CountedWindow, { results, disturbed }: Take): Sample {
  const { setting, unfilteredNs } = elementAt(results, 0);
  return {
    ...window,
    threads: results.flatMap(({ threads }) => threads),
    ...expectationsOf(metric, results),
    setting,
    unfilteredNs: unfilteredNs && sumOf(results, (result) => result.unfilteredNs ?? 0) / results.length,
    disturbed,
  };
}

function openCounters({ plan }: Batch<Task>, probe: Probe, bench: Workbench, { target }: Machine): TurnCounters {
  const cpus = new Set(probe.demands.flatMap((demand) => demand.cpus.map(({ id }) => id)));
  const threads = bench.pool.threads.filter(({ cpu }) => cpus.has(cpu));
  if (!plan) return threadFaultCounters(threads);
  return new Counting(target.host, plan, probe.scope ?? { kind: "threads", threads }, {
    ...target,
    sectors: probe.sectors,
  });
}

/** The host is counted idle before and after each kernel, to catch background traffic that comes and goes. */
async function sampleBatch(
  batch: Batch<Task>,
  opened: OpenProbe,
  bench: Workbench,
  effort: Effort,
  machine: Machine,
): Promise<void> {
  const { probe } = elementAt(batch.members, 0);
  const checks = batch.members.map(({ check }) => ({ check, filter: windowFilter(check) }));
  const counters = openCounters(batch, probe, bench, machine);
  const count = <Result>(run: (observer: Observer) => Promise<Result>): ReturnType<typeof countTurns<Result>> =>
    countTurns(counters, batch.plan?.passCount ?? 1, async (observer) => {
      if (machine.source === "simulated") return run(observer);
      await settleRuntime(bench.pool, machine.runtime);
      return run(quietly(observer, counters));
    });
  const countIdle = async (): Promise<void> => {
    const turns = await count(async (observer) => {
      observer.before();
      await machine.runtime.sleep(effort.idleSeconds);
      observer.after();
    });
    const window = joinPasses(turns.map((turn) => turn.window));
    for (const { check, filter } of checks) check.idle.push(filter(window));
  };
  const take = async (amount: number): Promise<Take> => {
    const turns = await count((observer) => opened.run(amount, observer));
    const results = turns.map(({ result }) => result);
    const work = probe.endsByWork ? results.map(({ threads }) => sumOf(threads, (thread) => thread.work)) : undefined;
    return {
      amount,
      results,
      window: joinPasses(
        turns.map(({ window }) => window),
        work,
      ),
    };
  };
  const takes: Take[] = [];
  const samplesFor = ({ check, filter }: (typeof checks)[number]): Sample[] =>
    takes.map((taken) => sampleOf(check, filter(taken.window), taken));
  try {
    await countIdle();
    for (let repeat = 0; repeat < effort.repeats; repeat++)
      for (const amount of probe.amounts) takes.push(await take(amount));
    const totals = probe.endsByWork ? checks.filter(({ check }) => isTotal(check.quantity)) : [];
    const struck = totals.flatMap((member) => disturbedAmong(samplesFor(member), member.check));
    // If the formulas mark too many different samples as disturbed, the cause is general noise, and none is taken again.
    for (const index of new Set(struck).size <= effort.repeats ? new Set(struck) : []) {
      const first = elementAt(takes, index);
      first.disturbed = true;
      takes.push(await take(first.amount));
    }
    await countIdle();
  } finally {
    counters.close();
  }
  for (const member of checks) {
    const { series } = member.check;
    const earlier = series.find(({ kernel }) => kernel === probe.name);
    if (earlier) earlier.samples.push(...samplesFor(member));
    else series.push({ kernel: probe.name, role: probe.role, condition: probe.condition, samples: samplesFor(member) });
  }
}

/** The tasks share one probe, which is set up once for all of them. */
export async function runRound(
  tasks: readonly Task[],
  bench: Workbench,
  effort: Effort,
  machine: Machine,
): Promise<void> {
  const { probe } = elementAt(tasks, 0);
  const opened = await probe.open(bench);
  try {
    await opened.run(elementAt(probe.amounts, 0));
    for (const batch of intoBatches(tasks, machine.target)) await sampleBatch(batch, opened, bench, effort, machine);
    await opened.verify?.();
  } finally {
    opened.close?.();
  }
}
