import { Counting } from "@pmon-bench/hw-driver";
import {
  type CountedKernel,
  type CountingPlan,
  HostError,
  type ThreadSpan,
  elementAt,
  plural,
} from "@pmon-bench/pmon-core";
import {
  type Demand,
  type Observer,
  type Workbench,
  chooseCpus,
  findStreamKernel,
  layOutChase,
  layOutStream,
  onNode,
} from "@pmon-bench/workloads";
import { openCountable } from "../counting/countable.js";
import { tryCounting } from "../counting/target.js";
import { z } from "zod";
import { planWarmStream } from "../measuring/stream.js";
import { countTurns } from "../measuring/counted-window.js";
import { dispatchSeconds } from "../measuring/estimates.js";
import { warmChase, warmChaseSeconds } from "../measuring/chase.js";
import { type Measurement, type Services, Skipped } from "../measuring/measurement.js";
import type { Machine } from "../machine.js";
import { chooseSize, threadCounts } from "../measuring/sizing.js";
import {
  CHASING,
  PLACE,
  STREAM_KERNEL_NAMES,
  listOf,
  name,
  seconds,
  sizeOrAuto,
  threads,
  variant,
} from "../settings/fields.js";
import { defineStep, stepPlan } from "./step.js";

const countersSchema = z.strictObject({
  measure: z.literal("counters"),
  metrics: listOf(z.string(), []).describe("Metrics, quantities or formulas"),
  events: listOf(z.string(), []),
  kernels: listOf(name("kernel", [...STREAM_KERNEL_NAMES, "chase"]), ["load"]),
  threads: listOf(threads, ["cores"]).describe("The chase always runs on one"),
  size: sizeOrAuto,
  seconds: seconds.default(0.25).describe("The length of each pass"),
  variant,
  ...CHASING,
  ...PLACE,
});
type CountersSettings = z.output<typeof countersSchema>;

const TUNE_SECONDS = 0.4;

/** A kernel that is ready to run again and again. */
interface Prepared {
  run(seconds: number, observer?: Observer): Promise<ThreadSpan[]>;
  verify(): Promise<void> | void;
  chosen?: Pick<CountedKernel, "variant" | "trials" | "sharedTrial">;
}

interface Kernel extends Pick<Measurement<unknown>, "seconds" | "trial"> {
  demand: Demand;
  sizeBytes: number;
  prepare(bench: Workbench, services?: Services): Promise<Prepared>;
}

function kernelOf(name: string, threads: number, settings: CountersSettings, machine: Machine): Kernel {
  const where = { memory: settings.memNode };
  const cpus = chooseCpus(onNode(machine.topology, settings.cpuNode), threads);
  const wantedBytes = chooseSize(settings.size, cpus, machine, where);
  if (name === "chase") {
    const demand = layOutChase(elementAt(cpus, 0), wantedBytes, settings.mode, settings.seed, where);
    const prepare = async (bench: Workbench): Promise<Prepared> => {
      const workload = await warmChase(bench, demand);
      return {
        run: async (seconds, observer) => [await workload.run(seconds, observer)],
        verify: () => workload.verify(),
      };
    };
    return { demand, sizeBytes: demand.bytesPerThread, seconds: warmChaseSeconds(demand, machine), prepare };
  }
  const demand = layOutStream(findStreamKernel(name), cpus, wantedBytes, where);
  const candidates = machine.runtime.variants(demand.kernel, settings.variant);
  const timing = { tuneSeconds: TUNE_SECONDS, sampleSeconds: settings.seconds };
  const { warm, ...setUp } = planWarmStream(demand, candidates, timing, machine);
  const prepare = async (bench: Workbench, services?: Services): Promise<Prepared> => {
    const { workload, chosen } = await warm(bench, services?.choice);
    return { run: (seconds, observer) => workload.run(seconds, observer), verify: () => workload.verify(), chosen };
  };
  return { demand, sizeBytes: demand.sizeBytes, ...setUp, prepare };
}

/** Runs each kernel once for each pass of the plan, so that no counter is multiplexed. */
function planCounters(settings: CountersSettings, plan: CountingPlan, machine: Machine): Measurement<CountedKernel>[] {
  const { target } = machine;
  const { passCount } = plan;

  async function count(bench: Workbench, name: string, kernel: Kernel, services?: Services): Promise<CountedKernel> {
    const workload = await kernel.prepare(bench, services);
    const cpus = kernel.demand.cpus.map(({ id }) => id);
    const threads = bench.pool.threads.filter(({ cpu }) => cpus.includes(cpu));
    const counting = new Counting(target.host, plan, { kind: "threads", threads }, target);
    const turns = await countTurns(counting, passCount, (observer) => workload.run(settings.seconds, observer)).finally(
      () => counting.close(),
    );
    await workload.verify();
    const passes = turns.map(({ window: { seconds, counts }, result }) => ({
      seconds,
      counts: counts.filter(({ runningNs }) => runningNs !== "0"),
      threads: result,
    }));
    return { kernel: name, cpus, sizeBytes: kernel.sizeBytes, ...workload.chosen, passes };
  }

  const counts = threadCounts(settings.threads, onNode(machine.topology, settings.cpuNode));
  return settings.kernels.flatMap((name) =>
    (name === "chase" ? [1] : counts).map((threads): Measurement<CountedKernel> => {
      const kernel = kernelOf(name, threads, settings, machine);
      return {
        label: `${name} under counters, ${plural(passCount, "pass")}`,
        seconds: kernel.seconds + passCount * settings.seconds + dispatchSeconds(passCount, threads),
        trial: kernel.trial,
        demands: [kernel.demand],
        run: (bench, services) => count(bench, name, kernel, services),
      };
    }),
  );
}

/** A step that can count nothing is skipped, so that the others still run. */
function countableOf(
  { events, metrics }: CountersSettings,
  { target }: Machine,
): { plan: CountingPlan; warnings: string[] } {
  try {
    const { plan, opened, warnings } = openCountable(target, { events, metrics }, (part) => tryCounting(target, part));
    return { plan, warnings: [...warnings, ...plan.warnings, ...opened.warnings] };
  } catch (error) {
    // The model and the direct backend are asked for by name, so their refusal is an error.
    throw error instanceof HostError && target.backend !== "direct" ? new Skipped(error.message) : error;
  }
}

export const COUNTERS_STEP = defineStep(countersSchema, "counters", (settings, machine) => {
  const { plan, warnings } = countableOf(settings, machine);
  const { subjects } = plan;
  return stepPlan({
    measurements: planCounters(settings, plan, machine),
    metrics: subjects,
    gather: (points) => ({ subjects, warnings, points }),
  });
});
