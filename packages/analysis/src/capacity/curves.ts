import {
  type MemoryPlace,
  type Run,
  type Topology,
  bytesBeyondCaches,
  groupBy,
  homeOfNode,
  plural,
  unique,
} from "@pmon-bench/pmon-core";
import { importedCurvesOf } from "../benchmarks/curves.js";
import { failuresOf } from "../failures.js";
import { loadsOf } from "../loaded.js";
import type { Spread } from "../spread.js";
import type { Curve, Estimate } from "./answer.js";

const estimateOf = ({ median, low, high }: Spread): Estimate => ({ value: median, low, high });

/**
 * Picks the loaded-latency curves that reach DRAM, use no non-temporal stores and have the most injectors. `scope` tells
 * the user which cores and memory they cover, since an answer holds only for those. `sockets` are those whose DRAM they load.
 */
export function capacityCurvesOf(run: Run): { curves: Curve[]; scope: string; sockets?: number[] } {
  return importedCurvesOf(run) ?? measuredCurvesOf(run);
}

function socketsLoaded(topology: Topology, cpus: Topology["cpus"], memory: MemoryPlace | undefined): number[] {
  if (typeof memory !== "number")
    return unique((memory === "interleaved" ? topology.cpus : cpus).flatMap(({ socket }) => socket ?? []));
  const { sockets, hasCpus } = homeOfNode(topology, memory);
  return hasCpus ? sockets : [];
}

function measuredCurvesOf({ steps, host: { topology } }: Run): ReturnType<typeof capacityCurvesOf> {
  const all = steps
    .flatMap((step) => (step.type === "loaded-latency" ? step.curves : []))
    .filter(
      ({ mix, chase, injectors }) =>
        !mix.nonTemporal &&
        chase.sizeBytes >= bytesBeyondCaches(topology, [chase.cpu]) &&
        injectors.sizeBytes >= bytesBeyondCaches(topology, injectors.cpus),
    );
  const [widest] = all.toSorted((a, b) => b.injectors.cpus.length - a.injectors.cpus.length);
  const chosen = all.filter(
    ({ injectors }) =>
      injectors.cpus.join() === widest?.injectors.cpus.join() && injectors.pages.asked === widest.injectors.pages.asked,
  );
  const used = topology.cpus.filter(({ id }) => widest?.injectors.cpus.includes(id));
  const cores = (cpus: typeof used): number => unique(cpus.map(({ core }) => core)).length;
  const asked = widest?.injectors.pages.asked;
  const gap =
    failuresOf({ steps }, "loaded-latency").length > 0
      ? " Some curves failed, so an answer for their read shares is interpolated or refused."
      : "";
  return {
    curves: [...groupBy(chosen, ({ mix }) => mix.readShare)].map(([readShare, [curve]]) => ({
      readShare,
      points: loadsOf(curve).map(({ bandwidth, latency }) => ({
        bytesPerSecond: estimateOf(bandwidth),
        ns: estimateOf(latency),
      })),
    })),
    sockets: socketsLoaded(topology, used, asked),
    scope: `The curves were measured with ${cores(used)} of ${plural(cores(topology.cpus), "core")} making traffic, in ${asked === undefined ? "local memory" : asked === "interleaved" ? "interleaved memory" : `node ${asked}'s memory`}. Ranges come from the slowest and fastest samples.${gap}`,
  };
}
