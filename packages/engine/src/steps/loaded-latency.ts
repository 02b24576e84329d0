import {
  type LoadedCurve,
  type LoadedPoint,
  elementAt,
  mergeHistograms,
  plural,
  workPerSecond,
} from "@pmon-bench/pmon-core";
import { loadedPointOf } from "@pmon-bench/analysis";
import { findMix, layOutChase, layOutStream, sumTraffic } from "@pmon-bench/workloads";
import { z } from "zod";
import { planWarmStream } from "../measuring/stream.js";
import { dispatchSeconds } from "../measuring/estimates.js";
import { FEWEST_POINTS, MOST_POINTS, visitLoads } from "../measuring/knee.js";
import { sharedChase, warmChaseSeconds } from "../measuring/chase.js";
import { type Measurement, Skipped } from "../measuring/measurement.js";
import type { Machine } from "../machine.js";
import { chooseSize, chooseTeam } from "../measuring/sizing.js";
import { DRAM_QUANTITIES, KernelCounters, joinObservedTraffic } from "../measuring/kernel-counters.js";
import { BATCH_LOADS, injectorCpus, runLoaded } from "../measuring/loaded-chase.js";
import { isPrecise, samplingSeconds } from "../measuring/stopping.js";
import { CHASING, PLACE, STREAMING, budget, mixes, samples, seconds, team } from "../settings/fields.js";
import { defineStep, stepPlan } from "./step.js";

const loadedLatencySchema = z.strictObject({
  measure: z.literal("loaded-latency"),
  mixes,
  threads: team.describe("The chase and the injectors together"),
  budget: budget.default(3).describe("Measuring time of each curve, which sets its number of points"),
  ...STREAMING,
  seconds: seconds.default(0.15).describe("Measuring time of each point"),
  samples: samples.default(3),
  ...CHASING,
  ...PLACE,
});
type LoadedLatencySettings = z.output<typeof loadedLatencySchema>;

type Visit = (bytesPerSecond: number | null) => Promise<LoadedPoint>;

/** The margin keeps a quotient such as 1.2 / 0.12 from rounding down. */
function pointsWithin({ budget, seconds }: LoadedLatencySettings): number {
  return Math.max(FEWEST_POINTS, Math.min(MOST_POINTS, Math.floor(budget / seconds + 1e-9)));
}

/**
 * A point's samples are taken in separate rounds, so that a passing disturbance spoils only one of them. It gets no
 * further rounds once its latency is precise.
 */
async function traceCurve(settings: LoadedLatencySettings, visit: Visit): Promise<LoadedPoint[]> {
  const visits: LoadedPoint[][] = [];
  await visitLoads(pointsWithin(settings), async (bytesPerSecond) => {
    const point = await visit(bytesPerSecond);
    visits.push([point]);
    const { injected, latency } = loadedPointOf(point);
    return {
      injectorBytesPerSecond: elementAt(point.samples, 0).injectors.map((thread) => workPerSecond([thread])),
      bytesPerSecond: injected.median,
      nsPerLoad: latency.median,
    };
  });
  for (let round = 1; round < settings.samples; round++) {
    for (const rounds of visits) {
      const latencies = rounds.map((point) => loadedPointOf(point).latency.median);
      if (!isPrecise(latencies, settings)) rounds.push(await visit(elementAt(rounds, 0).offeredBytesPerSecond));
    }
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

  // The injectors' slices lie behind the chase's, so one cycle serves every mix.
  const chaseOn = sharedChase(beside);
  const { passes } = kernelCounters;
  const pointSeconds = samplingSeconds(settings, 1, dispatchSeconds(passes, teamCpus.length));

  return settings.mixes.map(findMix).map(({ mix, kernel }, index) => {
    const layout = layOutStream(kernel, cpus, chooseSize(settings.size, cpus, machine, sizing), { memory, beside });
    const candidates = machine.runtime.variants(kernel, settings.variant);
    const setUp = planWarmStream(layout, candidates, { tuneSeconds, sampleSeconds: seconds }, machine);
    return {
      label: `latency beside ${plural(cpus.length, "injector")}, ${mix.name}`,
      seconds:
        pointsWithin(settings) * pointSeconds + setUp.seconds + (index === 0 ? warmChaseSeconds(beside, machine) : 0),
      trial: setUp.trial,
      demands: [beside, layout],
      async run(bench, services) {
        const { workload: stream, chosen } = await setUp.warm(bench, services?.choice);
        const chase = await chaseOn(bench);
        const points = await traceCurve(settings, async (offeredBytesPerSecond) => {
          const taken = await kernelCounters.watch(
            1,
            (observer) =>
              runLoaded(bench, [chase, stream], seconds / samples / passes, offeredBytesPerSecond, observer),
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
          ...chosen,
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
