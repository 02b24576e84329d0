// Which points hold a trial of their kernel's variants, and which take the winner of an earlier one.
import {
  type Cpu,
  type SharedTrial,
  type Topology,
  bytesBeyondCaches,
  elementAt,
  groupBy,
  homeOfNode,
  sumOf,
  unique,
} from "@pmon-bench/pmon-core";
import { type StreamLayout, type Variant, tournamentSeconds } from "@pmon-bench/workloads";
import { UNIT_COSTS } from "./costs.js";
import { dispatchSeconds, passSeconds } from "./estimates.js";

/** Up to this many threads are limited by their cores, and more by memory, which favours other variants. */
const FEW_THREADS = 8;

/** The trial that a point holds unless it is given a variant. */
export interface Trial {
  /** The kernel, its candidates and the placement class. Points with the same key can share a variant. */
  key: string;
  placement: string;
  threads: number;
  tuneSeconds: number;
  /** An estimate of its time. */
  seconds: number;
}

/** What passes between a point and the other points of its class. */
export interface VariantChoice {
  /** The winner of an earlier trial. The point then holds none. */
  known?: { variant: Variant; sharedTrial: SharedTrial } | undefined;
  /** The point sets this to the winner of its own trial. */
  winner?: Variant;
}

function teamClass(cpus: readonly Cpu[]): string {
  if (cpus.length === 1) return "one thread";
  if (unique(cpus.map(({ core }) => core)).length < cpus.length) return "SMT threads";
  return cpus.length <= FEW_THREADS ? "few cores" : "many cores";
}

function memoryClass({ cpus, memory }: StreamLayout, topology: Topology): string {
  if (memory === "interleaved") return "interleaved memory";
  if (memory === undefined || cpus.every(({ node }) => node === memory)) return "local memory";
  const { sockets, hasCpus } = homeOfNode(topology, memory);
  if (!hasCpus) return "memory without CPUs";
  return cpus.every(({ socket }) => socket !== null && sockets.includes(socket))
    ? "memory of the same socket"
    : "remote memory";
}

function dataClass(layout: StreamLayout, topology: Topology): string {
  const ids = layout.cpus.map(({ id }) => id);
  if (layout.sizeBytes >= bytesBeyondCaches(topology, ids)) return memoryClass(layout, topology);
  const used = new Set(ids);
  const caches = topology.caches.filter(({ cpus }) => cpus.some((id) => used.has(id)));
  const levels = [...groupBy(caches, ({ level }) => level)].flatMap(([level, alike]) =>
    sumOf(alike, ({ bytes }) => bytes) >= layout.sizeBytes ? level : [],
  );
  return `${memoryClass(layout, topology)} ${levels.length > 0 ? `within L${Math.min(...levels)}` : "partly cached"}`;
}

/** Undefined if there is nothing to choose. */
export function planTrial(
  layout: StreamLayout,
  candidates: readonly Variant[],
  tuneSeconds: number,
  topology: Topology,
): Trial | undefined {
  if (candidates.length < 2) return undefined;
  const placement = `${teamClass(layout.cpus)}, ${dataClass(layout, topology)}`;
  const threads = layout.cpus.length;
  // The array that the candidates wrote is filled again.
  const refill = layout.kernel.stores > 0 ? passSeconds(layout, UNIT_COSTS.fillGB / layout.kernel.arrays) : 0;
  return {
    key: [layout.kernel.name, placement, ...candidates.map(({ name }) => name)].join(),
    placement,
    threads,
    tuneSeconds,
    seconds: tournamentSeconds(candidates.length, tuneSeconds, dispatchSeconds(1, threads)) + refill,
  };
}

/** The trials that have been held. One serves the points of its class that have no more threads and ask for no longer a trial. */
export class HeldTrials<Outcome> {
  readonly #byKey = new Map<string, { trial: Trial; outcome: Outcome }[]>();

  find({ key, threads, tuneSeconds }: Trial): Outcome | undefined {
    return this.#byKey.get(key)?.find(({ trial }) => trial.threads >= threads && trial.tuneSeconds >= tuneSeconds)
      ?.outcome;
  }

  add(trial: Trial, outcome: Outcome): void {
    this.#byKey.set(trial.key, [...(this.#byKey.get(trial.key) ?? []), { trial, outcome }]);
  }
}

/** The order in which to run a step's points: the largest team of each class goes before the rest of that class. */
export function largestTeamsFirst<Point>(
  points: readonly Point[],
  trialOf: (point: Point) => Trial | undefined,
): Point[] {
  const threadsOf = (point: Point): number => trialOf(point)?.threads ?? 0;
  const largest = new Map(
    [...groupBy(points, (point) => trialOf(point)?.key)].map(([key, alike]) => [
      key,
      elementAt(
        alike.toSorted((a, b) => threadsOf(b) - threadsOf(a)),
        0,
      ),
    ]),
  );
  return unique(points.flatMap((point) => [largest.get(trialOf(point)?.key) ?? point, point]));
}
