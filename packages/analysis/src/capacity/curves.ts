import {
  type LoadedCurve,
  type Run,
  type Topology,
  bytesBeyondCaches,
  groupBy,
  plural,
  unique,
} from "@pmon-bench/pmon-core";
import { importedCurvesOf } from "../benchmarks/curves.js";
import { failuresOf } from "../failures.js";
import { loadsOf } from "../loaded.js";
import type { Spread } from "../spread.js";
import type { Curve, Estimate } from "./answer.js";

const countOf = (cpus: Topology["cpus"], key: "node" | "core"): number => unique(cpus.map((cpu) => cpu[key])).length;
const estimateOf = ({ median, low, high }: Spread): Estimate => ({ value: median, low, high });

/**
 * Picks the loaded-latency curves that reach DRAM, use no non-temporal stores and have the most injectors. `scope` tells
 * the user which cores and memory they cover, since an answer holds only for those. `sockets` are those whose DRAM they load.
 */
export function capacityCurvesOf(run: Run): { curves: Curve[]; scope: string; sockets?: number[] } {
  return importedCurvesOf(run) ?? measuredCurvesOf(run);
}

/**
 * The sockets that the curves load with their own cores. There are none if any is loaded only in part, as through one SNC node, or
 * if the memory is remote, since such curves do not show what a socket's DRAM can carry.
 */
function socketsLoaded({ cpus }: Topology, { chase, injectors }: LoadedCurve): number[] {
  const team = cpus.filter(({ id }) => id === chase.cpu || injectors.cpus.includes(id));
  const { asked } = injectors.pages;
  const isLocal = asked === undefined || (typeof asked === "number" && team.every(({ node }) => node === asked));
  const bySocket = [...groupBy(team, ({ socket }) => socket)];
  const areWhole = bySocket.every(([socket, own]) => {
    const all = cpus.filter((cpu) => cpu.socket === socket);
    return countOf(own, "node") === countOf(all, "node") && 2 * countOf(own, "core") >= countOf(all, "core");
  });
  return isLocal && areWhole ? bySocket.flatMap(([socket]) => socket ?? []) : [];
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
    sockets: widest ? socketsLoaded(topology, widest) : [],
    scope: `The curves were measured with ${countOf(used, "core")} of ${plural(countOf(topology.cpus, "core"), "core")} making traffic, in ${asked === undefined ? "local memory" : asked === "interleaved" ? "interleaved memory" : `node ${asked}'s memory`}. Ranges come from the slowest and fastest samples.${gap}`,
  };
}
