import { InputError, KiB, bytesBeyondCaches, formatSize } from "@pmon-bench/pmon-core";
import { CHASE_MODES, layOutChase } from "@pmon-bench/workloads";
import { z } from "zod";
import { planChase } from "../measuring/chase.js";
import { chooseCpu, chooseSize } from "../measuring/sizing.js";
import { CHASING, PLACE, listOf, name, precision, samples, seconds, size, sizeOrAuto } from "../settings/fields.js";
import { defineStep, stepPlan } from "./step.js";

const latencySchema = z.strictObject({
  measure: z.literal("latency"),
  modes: listOf(name("mode", CHASE_MODES), CHASE_MODES),
  from: size.default(4 * KiB),
  to: sizeOrAuto,
  pointsPerDoubling: z.int().min(1).max(16).default(2),
  pointsBeyondCaches: z
    .int()
    .min(1)
    .max(16)
    .optional()
    .describe("Sizes in each doubling from four times the caches' size on, if not as many as below"),
  seconds: seconds.default(0.05).describe("Measuring time of each size"),
  samples: samples.default(5),
  precision,
  seed: CHASING.seed,
  ...PLACE,
});

/** Even steps within each doubling (32, 48, 64, 96 KiB), because cache sizes fall on those. */
export function sweepSizes(
  from: number,
  to: number,
  pointsPerDoubling: number,
  beyond?: { bytes: number; points: number },
): number[] {
  const sizes = [];
  for (let base = from; base < to; base *= 2) {
    const points = beyond && base >= beyond.bytes ? beyond.points : pointsPerDoubling;
    for (let step = 0; step < points; step++) sizes.push(base * (1 + step / points));
  }
  return [...sizes.filter((size) => size < to), to];
}

/** Idle latency at each working-set size, from the L1 cache to DRAM. */
export const LATENCY_STEP = defineStep(latencySchema, "latency", (settings, machine) => {
  const { memNode: memory, seed } = settings;
  const cpu = chooseCpu(machine, settings.cpuNode);
  const to = chooseSize(settings.to, [cpu], machine, { memory });
  if (settings.from > to) {
    throw new InputError(
      `A latency sweep cannot go from ${formatSize(settings.from)} down to ${formatSize(to)}. Lower "from" or raise "to".`,
    );
  }
  const sizes = sweepSizes(settings.from, to, settings.pointsPerDoubling, {
    bytes: bytesBeyondCaches(machine.topology, [cpu.id]),
    points: settings.pointsBeyondCaches ?? settings.pointsPerDoubling,
  });
  const measurements = settings.modes.flatMap((mode) =>
    sizes.map((bytes) => planChase(layOutChase(cpu, bytes, mode, seed, { memory }), settings, machine)),
  );
  return stepPlan({ measurements, gather: (points) => ({ points }) });
});
