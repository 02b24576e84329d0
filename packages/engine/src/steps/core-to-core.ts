import { type Cpu, type CpuPair, HostError, formatIdList } from "@pmon-bench/pmon-core";
import { cpuOrder, layOutPingpong, runPingpong, sampleCpus } from "@pmon-bench/workloads";
import { z } from "zod";
import { dispatchSeconds } from "../measuring/estimates.js";
import { type Measurement, Skipped } from "../measuring/measurement.js";
import type { Machine } from "../machine.js";
import { budget, id, list, samples, seconds } from "../settings/fields.js";
import { defineStep, stepPlan } from "./step.js";

const coreToCoreSchema = z.strictObject({
  measure: z.literal("core-to-core"),
  cpus: list(id)
    .refine((ids) => ids.length > 1, "Give two CPUs or more.")
    .optional(),
  seconds: seconds.default(0.015).describe("Measuring time of each pair"),
  samples: samples.default(3),
  budget: budget.default(20).describe("Seconds for all pairs, beyond which the CPUs are sampled"),
});
type CoreToCoreSettings = z.output<typeof coreToCoreSchema>;

function namedCpus(ids: readonly number[], { topology }: Machine): Cpu[] {
  const allowed = cpuOrder(topology);
  return ids.map((id) => {
    const cpu = allowed.find((known) => known.id === id);
    if (cpu) return cpu;
    throw new HostError(`This process may not use CPU ${id}. Choose from: ${formatIdList(topology.allowedCpus)}.`);
  });
}

export function planCoreToCore(
  settings: Omit<CoreToCoreSettings, "measure">,
  machine: Machine,
): Measurement<CpuPair>[] {
  const { cpus: ids, seconds, samples, budget } = settings;
  if (machine.source === "simulated") throw new Skipped("The model does not pass lines between cores.");
  const pairSeconds = seconds + dispatchSeconds(samples + 1, 2);
  const cpus = ids ? namedCpus(ids, machine) : sampleCpus(machine.topology, budget / pairSeconds);
  if (cpus.length < 2) throw new Skipped("Cache-to-cache latency needs two CPUs.");
  const planPair = (first: Cpu, second: Cpu): Measurement<CpuPair> => {
    const layout = layOutPingpong(first, second);
    return {
      label: `cache to cache, CPUs ${first.id} and ${second.id}`,
      cell: [first.id, second.id],
      seconds: pairSeconds,
      demands: [...layout],
      async run(bench) {
        bench.locate(layout[0]);
        // The first exchange fetches the lines from DRAM, so it is not a sample.
        await runPingpong(bench, layout, Math.min(seconds / samples, 0.0002));
        const spans = [];
        while (spans.length < samples) spans.push(await runPingpong(bench, layout, seconds / samples));
        bench.locate(layout[0]);
        return { cpus: [first.id, second.id], samples: spans };
      },
    };
  };
  return cpus.flatMap((first, index) => cpus.slice(index + 1).map((second) => planPair(first, second)));
}

export const CORE_TO_CORE_STEP = defineStep(coreToCoreSchema, "core-to-core", (settings, machine) =>
  stepPlan({ measurements: planCoreToCore(settings, machine), gather: (pairs) => ({ pairs }) }),
);
