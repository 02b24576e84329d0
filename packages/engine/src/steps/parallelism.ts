import { layOutChase } from "@pmon-bench/workloads";
import { z } from "zod";
import { planChains } from "../measuring/chase.js";
import { chooseCpu, chooseSize } from "../measuring/sizing.js";
import { MOST_CHAINS } from "../settings/values.js";
import { CHASING, PLACE, listOf, precision, samples, seconds, sizeOrAuto } from "../settings/fields.js";
import { defineStep, stepPlan } from "./step.js";

const parallelismSchema = z.strictObject({
  measure: z.literal("parallelism"),
  chains: listOf(z.int().min(1).max(MOST_CHAINS), [1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64]),
  size: sizeOrAuto,
  seconds: seconds.default(0.1).describe("Measuring time of each number of chains"),
  samples: samples.default(5),
  precision,
  ...CHASING,
  ...PLACE,
});

/** Memory-level parallelism: how many misses one core keeps in flight. */
export const PARALLELISM_STEP = defineStep(parallelismSchema, "parallelism", (settings, machine) => {
  const { memNode: memory, mode, seed } = settings;
  const cpu = chooseCpu(machine, settings.cpuNode);
  const size = chooseSize(settings.size, [cpu], machine, { memory });
  const measurements = planChains(layOutChase(cpu, size, mode, seed, { memory }), settings, machine);
  return stepPlan({ measurements, gather: (points) => ({ points }) });
});
