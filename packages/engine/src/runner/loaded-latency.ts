import {
  type Cpu,
  type LoadedCurve,
  type LoadedPoint,
  elementAt,
  mergeHistograms,
  plural,
} from "@pmon-bench/pmon-core";
import { loadedPointOf } from "@pmon-bench/analysis";
import {
  type ChaseWorkload,
  type Observer,
  type StreamWorkload,
  type Workbench,
  chooseCpus,
  findMix,
  layOutChase,
  layOutStream,
  onNode,
  sumTraffic,
  takeTurns,
} from "@pmon-bench/workloads";
import type { Settings } from "../experiment/schema.js";
import { warmStream } from "./bandwidth.js";
import { chaseSetUpSeconds, dispatchSeconds, streamSetUpSeconds } from "./estimates.js";
import { nextLoad } from "./knee.js";
import { warmChase } from "./latency.js";
import { type Measurement, Skipped } from "./measurement.js";
import type { Machine } from "../machine.js";
import { chooseSize, threadCounts } from "./sizing.js";
import { type KernelCounters, joinObservedTraffic } from "./kernel-counters.js";

/** About 15 µs of memory latency, beside which reading the clock costs 0.2%. */
const BATCH_LOADS = 128;
/** Shares of the peak that every curve has, whatever the budget. */
const FIRST_LOADS = [0, 0.02, 0.5, 0.8];

/** The chase has a core to itself. */
export function injectorCpus(chaser: Cpu, cpus: readonly Cpu[]): Cpu[] {
  return cpus.filter(({ core }) => core !== chaser.core);
}

/** The chase, alone for a rate of 0, or beside the injectors. Null is no throttle. */
export async function runLoaded(
  bench: Workbench,
  [chase, stream]: readonly [ChaseWorkload, StreamWorkload],
  seconds: number,
  bytesPerSecond: number | null,
  observer: Observer | undefined,
  walk: Parameters<ChaseWorkload["turn"]>[1] = { batchLoads: BATCH_LOADS },
): Promise<LoadedPoint["samples"][number] & Pick<LoadedPoint, "batches">> {
  const load = bytesPerSecond === 0 ? { jobs: [], finish: () => [] } : stream.turn(seconds, bytesPerSecond);
  const [{ thread, batches }, injectors] = await takeTurns(bench.pool, [chase.turn(seconds, walk), load], observer);
  return { chase: thread, injectors, batches };
}

type Visit = (bytesPerSecond: number | null) => Promise<LoadedPoint>;

/** Visits the first loads, and then each next one where the curve needs it most, until the time is up. */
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
  { budget, seconds, samples }: Settings<"loaded-latency">,
  { source }: Machine,
  visit: Visit,
): Promise<LoadedPoint[]> {
  // The model's results must not depend on how fast it runs.
  const firstSeconds = source === "simulated" ? Infinity : budget / samples;
  const visits = (await findLoads(visit, budget / seconds, firstSeconds)).map((first) => [first]);
  for (let round = 1; round < samples; round++) {
    for (const own of visits) own.push(await visit(elementAt(own, 0).offeredBytesPerSecond));
  }
  return visits.map((own) => ({
    offeredBytesPerSecond: elementAt(own, 0).offeredBytesPerSecond,
    samples: own.flatMap((point) => point.samples),
    batches: mergeHistograms(own.map(({ batches }) => batches)),
    traffic: joinObservedTraffic(own.map(({ traffic }) => traffic)),
  }));
}

export function planLoadedLatency(
  settings: Settings<"loaded-latency">,
  machine: Machine,
  kernelCounters: KernelCounters,
): Measurement<LoadedCurve>[] {
  const { memNode: memory, samples, seconds, tuneSeconds } = settings;
  const topology = onNode(machine.topology, settings.cpuNode);
  const team = chooseCpus(topology, elementAt(threadCounts([settings.threads], topology), -1));
  const chaser = elementAt(team, 0);
  const cpus = injectorCpus(chaser, team);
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
          (1 + FIRST_LOADS.length) * kernelCounters.passes * (seconds + dispatchSeconds(samples, team.length)),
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
