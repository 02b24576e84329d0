import { Counting } from "@pmon-bench/hw-driver";
import { type CountedKernel, type CountingPlan, type ThreadSpan, elementAt, plural } from "@pmon-bench/pmon-core";
import {
  type Demand,
  type Observer,
  StreamWorkload,
  type Workbench,
  candidateVariants,
  chooseCpus,
  findStreamKernel,
  layOutChase,
  layOutStream,
} from "@pmon-bench/workloads";
import type { Target } from "../counting/target.js";
import type { CountersSettings } from "../experiment/schema.js";
import { countAround } from "./counted-window.js";
import { warmChase } from "./latency.js";
import type { Measurement } from "./measurement.js";
import { type Resources, chooseSize, threadCounts } from "./sizing.js";

const TUNE_SECONDS = 0.4;

/** A kernel that is ready to run again and again. */
interface Prepared {
  run(seconds: number, observer?: Observer): Promise<ThreadSpan[]>;
  verify?(): Promise<void>;
}

interface Kernel {
  demand: Demand;
  sizeBytes: number;
  prepare(bench: Workbench): Promise<Prepared>;
}

function kernelOf(name: string, threads: number, settings: CountersSettings, resources: Resources): Kernel {
  const cpus = chooseCpus(resources.topology, threads);
  const wantedBytes = chooseSize(settings.size, cpus, resources);
  if (name === "chase") {
    const demand = layOutChase(elementAt(cpus, 0), wantedBytes, settings.mode, settings.seed);
    const prepare = async (bench: Workbench): Promise<Prepared> => {
      const workload = await warmChase(bench, demand);
      return { run: async (seconds, observer) => [await workload.run(seconds, observer)] };
    };
    return { demand, sizeBytes: demand.bytesPerThread, prepare };
  }
  const demand = layOutStream(findStreamKernel(name), cpus, wantedBytes);
  const candidates = candidateVariants(demand.kernel, settings.variant);
  const prepare = async (bench: Workbench): Promise<Prepared> => {
    const workload = await StreamWorkload.prepare(bench, demand, elementAt(candidates, 0));
    await workload.tune(candidates, TUNE_SECONDS);
    await workload.run(Math.min(settings.seconds, 0.1));
    return workload;
  };
  return { demand, sizeBytes: demand.sizeBytes, prepare };
}

/** Runs each kernel once for each pass of the plan, so that no counter is shared while it runs. */
export function planCounters(
  settings: CountersSettings,
  plan: CountingPlan,
  target: Target,
  resources: Resources,
): Measurement<CountedKernel>[] {
  // Opening proves that the host can count it all, before anything long starts.
  const trial = new Counting(target.host, plan, { kind: "children" }, target);
  trial.close();
  plan.warnings.push(...trial.warnings);

  const { passCount } = plan.schedule;
  return settings.kernels.flatMap((name) =>
    (name === "chase" ? [1] : threadCounts(settings.threads, resources.topology)).map(
      (threads): Measurement<CountedKernel> => {
        const kernel = kernelOf(name, threads, settings, resources);
        return {
          label: `${name} under counters, ${plural(passCount, "pass")}`,
          seconds: 1 + passCount * settings.seconds,
          demands: [kernel.demand],
          async run(bench) {
            const workload = await kernel.prepare(bench);
            const cpus = kernel.demand.cpus.map(({ id }) => id);
            const scope = {
              kind: "threads",
              threads: bench.pool.threads.filter(({ cpu }) => cpus.includes(cpu)),
            } as const;
            const counting = new Counting(target.host, plan, scope, target);
            const passes = [];
            try {
              for (let pass = 0; pass < passCount; pass++) {
                counting.select(pass);
                const window = await countAround(counting, async (observer) => ({
                  threads: await workload.run(settings.seconds, observer),
                }));
                passes.push({ ...window, counts: window.counts.filter(({ runningNs }) => runningNs !== "0") });
              }
            } finally {
              counting.close();
            }
            await workload.verify?.();
            return { kernel: name, cpus, sizeBytes: kernel.sizeBytes, passes };
          },
        };
      },
    ),
  );
}
