import { type LoadedCurve, type LoadedPoint, elementAt, mergeHistograms, plural } from "@pmon-bench/pmon-core";
import { loadedPointOf } from "@pmon-bench/analysis";
import { findMix, layOutChase, layOutStream, sumTraffic } from "@pmon-bench/workloads";
import { z } from "zod";
import { warmStream } from "../measuring/stream.js";
import { chaseSetUpSeconds, dispatchSeconds, streamSetUpSeconds } from "../measuring/estimates.js";
import { nextLoad } from "../measuring/knee.js";
import { warmChase } from "../measuring/chase.js";
import { type Measurement, Skipped } from "../measuring/measurement.js";
import type { Machine } from "../machine.js";
import { chooseSize, chooseTeam } from "../measuring/sizing.js";
import { DRAM_QUANTITIES, KernelCounters, joinObservedTraffic } from "../measuring/kernel-counters.js";
import { BATCH_LOADS, injectorCpus, runLoaded } from "../measuring/loaded-chase.js";
import { CHASING, PLACE, STREAMING, budget, mixes, samples, seconds, team } from "../settings/fields.js";
import { defineStep, stepPlan } from "./step.js";

const loadedLatencySchema = z.strictObject({
  measure: z.literal("loaded-latency"),
  mixes,
  threads: team.describe("The chase and the injectors together"),
  budget: budget.default(3).describe("Seconds for each curve"),
  ...STREAMING,
  seconds: seconds.default(0.15).describe("Measuring time of each point"),
  samples: samples.default(3),
  ...CHASING,
  ...PLACE,
});
type LoadedLatencySettings = z.output<typeof loadedLatencySchema>;

/** Every curve has points at these shares of the peak bandwidth, whatever the budget. */
const FIRST_LOADS = [0, 0.02, 0.5, 0.8];

type Visit = (bytesPerSecond: number | null) => Promise<LoadedPoint>;

/** Measures the fixed loads, and then adds points where the curve bends most until the time is up. */
async function findLoads(visit: Visit, most: number, seconds: number): Promise<LoadedPoint[]> {
  const deadline = performance.now() + 1000 * seconds;
  const points = [await visit(null)];
  const peak = loadedPointOf(elementAt(points, 0)).injected.median;
  for (const share of FIRST_LOADS) points.push(await visit(share * peak));
  while (points.length + 1 <= most && performance.now() < deadline) {
    const share = nextLoad(
      points.map((point) => {
        const { injected, latency } = loadedPointOf(point);
        return {
          offered: (point.offeredBytesPerSecond ?? peak) / peak,
          achieved: injected.median / peak,
          nsPerLoad: latency.median,
        };
      }),
    );
    if (share === undefined) break;
    points.push(await visit(share * peak));
  }
  return points;
}

/** A point's samples are taken in separate rounds, so that a passing disturbance spoils only one of them. */
async function traceCurve(
  { budget, seconds, samples }: LoadedLatencySettings,
  { source }: Machine,
  visit: Visit,
): Promise<LoadedPoint[]> {
  // The model's results must not depend on how fast it runs.
  const firstSeconds = source === "simulated" ? Infinity : budget / samples;
  const visits = (await findLoads(visit, budget / seconds, firstSeconds)).map((first) => [first]);
  for (let round = 1; round < samples; round++) {
    for (const rounds of visits) rounds.push(await visit(elementAt(rounds, 0).offeredBytesPerSecond));
  }
  return visits.map((rounds) => ({
    offeredBytesPerSecond: elementAt(rounds, 0).offeredBytesPerSecond,
    samples: rounds.flatMap((point) => point.samples),
    batches: mergeHistograms(rounds.map(({ batches }) => batches)),
    traffic: joinObservedTraffic(rounds.map(({ traffic }) => traffic)),
  }));
}

function planCurves(
  settings: LoadedLatencySettings,
  machine: Machine,
  kernelCounters: KernelCounters,
): Measurement<LoadedCurve>[] {
  const { memNode: memory, samples, seconds, tuneSeconds } = settings;
  const teamCpus = chooseTeam(machine, settings.cpuNode, settings.threads);
  const chaser = elementAt(teamCpus, 0);
  const cpus = injectorCpus(chaser, teamCpus);
  if (cpus.length === 0) throw new Skipped("Loaded latency needs two cores, one to chase and one to inject traffic.");
  const sizing = { memory, workloads: 2 };
  const beside = layOutChase(
    chaser,
    chooseSize(settings.size, [chaser], machine, sizing),
    settings.mode,
    settings.seed,
    { memory },
  );

  return settings.mixes.map(findMix).map(({ mix, kernel }) => {
    const layout = layOutStream(kernel, cpus, chooseSize(settings.size, cpus, machine, sizing), { memory, beside });
    const candidates = machine.runtime.variants(kernel, settings.variant);
    return {
      label: `latency beside ${plural(cpus.length, "injector")}, ${mix.name}`,
      seconds:
        Math.max(
          settings.budget,
          (1 + FIRST_LOADS.length) * kernelCounters.passes * (seconds + dispatchSeconds(samples, teamCpus.length)),
        ) +
        chaseSetUpSeconds(beside) +
        streamSetUpSeconds(layout, tuneSeconds),
      demands: [beside, layout],
      async run(bench) {
        const { workload: stream } = await warmStream(bench, layout, candidates, tuneSeconds, seconds);
        const chase = await warmChase(bench, beside);
        const points = await traceCurve(settings, machine, async (offeredBytesPerSecond) => {
          const taken = await kernelCounters.watch(
            1,
            (observer) => runLoaded(bench, [chase, stream], seconds / samples, offeredBytesPerSecond, observer),
            (sample) =>
              sumTraffic([
                chase.expected(sample.chase, machine.rules),
                stream.expected(sample.injectors, machine.rules),
              ]),
          );
          return {
            offeredBytesPerSecond,
            samples: taken.samples.map((sample) => ({ chase: sample.chase, injectors: sample.injectors })),
            batches: mergeHistograms(taken.samples.map(({ batches }) => batches)),
            traffic: taken.traffic,
          };
        });
        await stream.verify();
        return {
          mix,
          variant: stream.variant.name,
          chase: {
            cpu: chaser.id,
            sizeBytes: beside.bytesPerThread,
            pages: bench.pages(beside),
            batchLoads: BATCH_LOADS,
          },
          injectors: { cpus: cpus.map(({ id }) => id), sizeBytes: layout.sizeBytes, pages: bench.pages(layout) },
          points,
        };
      },
    };
  });
}

/** Latency against injected bandwidth, like MLC's --loaded_latency. */
export const LOADED_LATENCY_STEP = defineStep(loadedLatencySchema, "loaded-latency", (settings, machine) => {
  const kernelCounters = new KernelCounters(machine.target, DRAM_QUANTITIES);
  const { metrics } = kernelCounters;
  return stepPlan({
    measurements: planCurves(settings, machine, kernelCounters),
    metrics,
    gather: (curves) => ({ subjects: metrics, curves }),
  });
});
