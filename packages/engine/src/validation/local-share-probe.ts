import { elementAt, sumOf } from "@pmon-bench/pmon-core";
import {
  ColdSweep,
  StreamWorkload,
  coldSweepBytes,
  findStreamKernel,
  layOutStream,
  planColdSweep,
  sumTraffic,
} from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { UNIT_COSTS } from "../measuring/costs.js";
import { passSeconds, streamSetUpSeconds } from "../measuring/estimates.js";
import { Skipped } from "../measuring/measurement.js";
import { chooseSize } from "../measuring/sizing.js";
import type { Crossing } from "./crossings.js";
import { type Probe, inOneWindow } from "./probe.js";
import type { Timing } from "./settings.js";

const REMOTE_SHARES = [0.5, 0, 1, 0.25, 0.75];

/** One socket's cores sweep their own memory and then another socket's, within one window. */
export function localAndRemoteProbe({ cpus, memory }: Crossing, { size, seconds }: Timing, machine: Machine): Probe {
  const { topology, runtime, rules } = machine;
  const kernel = findStreamKernel("load");
  const parts = [undefined, memory].map((place) => {
    const bytes = chooseSize(size, cpus, machine, { memory: place, wantedBytes: coldSweepBytes(topology, cpus) });
    const layout = layOutStream(kernel, cpus, bytes, { memory: place });
    const plan = planColdSweep(layout, topology);
    if (!plan) throw new Skipped("It takes a working set of three times the caches or more.");
    return { layout, plan };
  });
  const layouts = parts.map(({ layout }) => layout);
  const sweepSeconds = sumOf(
    layouts,
    (layout) => passSeconds(layout, UNIT_COSTS.flushGB) + passSeconds(layout, UNIT_COSTS.streamGB),
  );
  return {
    name: "two-socket load",
    amounts: REMOTE_SHARES,
    endsByWork: true,
    roundSeconds: REMOTE_SHARES.length * sweepSeconds,
    setUpSeconds: sumOf(layouts, streamSetUpSeconds) + sweepSeconds,
    demands: layouts,
    async open(bench) {
      const opened: { workload: StreamWorkload; sweep: ColdSweep }[] = [];
      for (const { layout, plan } of parts) {
        const workload = await StreamWorkload.prepare(bench, layout, elementAt(runtime.variants(kernel), 0));
        opened.push({ workload, sweep: new ColdSweep(bench, workload, layout, plan) });
      }
      const work = await elementAt(opened, 1).sweep.workIn(seconds);
      return {
        async run(remoteShare, observer) {
          const ready = [];
          for (const [index, share] of [1 - remoteShare, remoteShare].entries())
            if (share > 0) ready.push(await elementAt(opened, index).sweep.prepare(share * work, rules));
          const observers = ready.length > 1 ? inOneWindow(observer) : [observer];
          const runs = [];
          for (const [index, run] of ready.entries()) runs.push(await run(observers[index]));
          return {
            threads: runs.flatMap(({ threads }) => threads),
            expected: sumTraffic(runs.map(({ expected }) => expected)),
            setting: `${100 * remoteShare}% remote`,
          };
        },
        async verify() {
          for (const { workload } of opened) await workload.verify();
        },
      };
    },
  };
}
