// The time that the work around the samples takes on any host, from the unit costs that were measured on one.
import { type Cpu, LINE_BYTES, groupBy, sumOf, unique } from "@pmon-bench/pmon-core";
import { type ChaseLayout, type Demand, bytesByPlace } from "@pmon-bench/workloads";
import { UNIT_COSTS } from "./costs.js";

/**
 * Threads set up in parallel until memory is saturated. The estimates let a NUMA node's memory serve this many threads
 * at full speed, and a socket's this many, whatever its number of nodes. Current servers do better.
 */
const THREADS_PER_NODE = 3;
const THREADS_PER_SOCKET = 8;
const GB = 1e9;

export const WARM_UP_SLICE_SECONDS = 0.005;
export const LONGEST_WARM_UP_SECONDS = 0.25;

export function dispatchSeconds(samples: number, threads: number): number {
  return samples * (UNIT_COSTS.sample + threads * UNIT_COSTS.sampleThread);
}

function largestGroup(cpus: readonly Cpu[], keyOf: (cpu: Cpu) => unknown): number {
  return Math.max(0, ...[...groupBy(cpus, keyOf).values()].map((group) => group.length));
}

/** One pass of all threads over their slices, at a cost for each GB. */
export function passSeconds({ cpus, bytesPerThread, memory }: Demand, secondsPerGB: number): number {
  const crowding = Math.max(
    1,
    largestGroup(cpus, ({ node }) => memory ?? node) / THREADS_PER_NODE,
    largestGroup(cpus, ({ socket }) => socket) / THREADS_PER_SOCKET,
  );
  return (crowding * bytesPerThread * secondsPerGB) / GB + dispatchSeconds(1, cpus.length);
}

/** Filling the arrays beforehand and checking them afterwards. */
export function streamSetUpSeconds(demand: Demand): number {
  return passSeconds(demand, UNIT_COSTS.fillGB) + passSeconds(demand, UNIT_COSTS.checkGB) + UNIT_COSTS.pageCheck;
}

/** Linking the cycle, and a warm-up in which every load is taken to miss. */
export function chaseSetUpSeconds({ bytesPerThread, mode }: ChaseLayout, warmUpBytes: number): number {
  const link = mode === "random" ? UNIT_COSTS.linkRandomGB : UNIT_COSTS.linkFriendlyGB;
  const warmUp = Math.max(WARM_UP_SLICE_SECONDS, (warmUpBytes / LINE_BYTES) * UNIT_COSTS.miss);
  return (bytesPerThread * link) / GB + Math.min(LONGEST_WARM_UP_SECONDS, warmUp) + UNIT_COSTS.pageCheck;
}

/** Starting the threads and touching the buffers. Those of nodes with threads are touched at once, and the others in turn. */
export function workbenchSeconds(demands: readonly Demand[]): number {
  const cpus = unique(demands.flatMap((demand) => demand.cpus));
  if (cpus.length === 0) return 0;
  const byNode = groupBy(cpus, ({ node }): unknown => node);
  const buffers = [...bytesByPlace(demands)].map(([place, bytes]) => {
    const local = byNode.get(place);
    return { local, bytes, bytesPerThread: bytes / Math.min((local ?? cpus).length, THREADS_PER_NODE) };
  });
  const atOnce = buffers.filter(({ local }) => local);
  const bySocket = [...groupBy(atOnce, ({ local }) => local?.[0].socket).values()];
  const bytesInTurn =
    Math.max(
      0,
      ...atOnce.map(({ bytesPerThread }) => bytesPerThread),
      ...bySocket.map((onSocket) => sumOf(onSocket, ({ bytes }) => bytes) / THREADS_PER_SOCKET),
    ) + sumOf(buffers, ({ local, bytesPerThread }) => (local ? 0 : bytesPerThread));
  return UNIT_COSTS.team + cpus.length * UNIT_COSTS.teamThread + (bytesInTurn * UNIT_COSTS.touchGB) / GB;
}
