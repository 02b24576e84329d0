import { type Workbench, findMix } from "@pmon-bench/workloads";
import { z } from "zod";
import { DRAM_QUANTITIES, KernelCounters } from "../measuring/kernel-counters.js";
import type { Services } from "../measuring/measurement.js";
import { chooseTeam } from "../measuring/sizing.js";
import { planStream } from "../measuring/stream.js";
import { PLACE, STREAMING, mixes, team } from "../settings/fields.js";
import { defineStep, stepPlan } from "./step.js";

const mixesSchema = z.strictObject({ measure: z.literal("mixes"), mixes, threads: team, ...STREAMING, ...PLACE });

/** Peak bandwidth at each ratio of reads to writes, like MLC's --peak_injection_bandwidth. */
export const MIXES_STEP = defineStep(mixesSchema, "mixes", (settings, machine) => {
  const kernelCounters = new KernelCounters(machine.target, DRAM_QUANTITIES);
  const { metrics } = kernelCounters;
  const cpus = chooseTeam(machine, settings.cpuNode, settings.threads);
  const measurements = settings.mixes.map(findMix).map(({ mix, kernel }) => {
    const stream = planStream(kernel, { cpus, memory: settings.memNode }, settings, machine, kernelCounters);
    return {
      ...stream,
      label: `peak bandwidth, ${mix.name}`,
      run: async (bench: Workbench, services?: Services) => ({ ...(await stream.run(bench, services)), mix }),
    };
  });
  return stepPlan({ measurements, metrics, gather: (points) => ({ subjects: metrics, points }) });
});
