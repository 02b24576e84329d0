// Kernels that sweep a share or an occupancy from one end to the other.
import {
  type Cpu,
  type Expectation,
  LINE_BYTES,
  PREFETCH_TERM,
  type ThreadSpan,
  assumedCacheBytes,
  elementAt,
  nsPerLoad,
  plural,
  sumOf,
} from "@pmon-bench/pmon-core";
import {
  type ChaseLayout,
  type ChaseWorkload,
  ColdSweep,
  type Observer,
  StreamWorkload,
  type Workbench,
  coldSweepBytes,
  findStreamKernel,
  layOutChase,
  layOutStream,
  planColdSweep,
  sumTraffic,
  takeTurns,
} from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { warmChase, warmChaseSeconds } from "../measuring/chase.js";
import { UNIT_COSTS } from "../measuring/costs.js";
import { passSeconds, streamSetUpSeconds } from "../measuring/estimates.js";
import { Skipped } from "../measuring/measurement.js";
import { chooseSize } from "../measuring/sizing.js";
import type { Crossing } from "./crossings.js";
import { CHAINS, type Chasing, chaseOf, whereOf } from "./latency-probes.js";
import { type Observation, type Probe, inOneWindow } from "./probe.js";
import type { Timing } from "./settings.js";
import { cachedBytes, innerCacheBytes } from "./traffic-probes.js";

const percent = (share: number): string => `${Math.round(100 * share)}%`;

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
    name: "local and remote load",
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
            setting: `${percent(remoteShare)} remote`,
          };
        },
        async verify() {
          for (const { workload } of opened) await workload.verify();
        },
      };
    },
  };
}

/** A chase that misses a core's private caches and hits in the LLC. */
export function hitChaseOf(cpu: Cpu, machine: Machine, beside?: ChaseLayout): ChaseLayout {
  const bytes = cachedBytes(cpu, machine);
  if (bytes === undefined)
    throw new Skipped(
      "It takes a working set that misses the L2 and fits the LLC, and sysfs reports no LLC that is large enough.",
    );
  return layOutChase(cpu, bytes, "tlb-friendly", 1, { beside });
}

/** Shares of a sample's time. A miss takes several times as long as a hit, so these spread the miss ratio about evenly. */
const MISS_TIMES = [0.8, 0, 1, 0.55, 0.93];
/** Other activity may evict this share of the lines that should hit. */
const MOST_EVICTED = 0.04;
/** The part of a sample's time in which the small set comes back into the LLC. */
const REFILL_SHARE = 0.25;

/** `held` is the share of each set that the caches before the LLC, and all caches, could hold. */
function missRatioOf(
  loads: { hits: number; misses: number; revisits: number },
  held: { hits: number; misses: number },
  { rules }: Machine,
): Pick<Expectation, "low" | "nominal" | "high"> {
  const { hits, misses, revisits } = loads;
  // A prefetcher may double the look-ups of either kind.
  const most = rules.adjacentLine ? 2 : 1;
  const kept = Math.min(revisits, held.misses * misses);
  const ratio = (missed: number, hit: number): number => missed / (missed + hit);
  return {
    low: ratio(misses - kept, most * (hits + kept)),
    nominal: ratio(misses, hits),
    high: ratio(most * misses + MOST_EVICTED * hits, Math.max(0, 1 - held.hits - MOST_EVICTED) * hits),
  };
}

/** One core chases through a set in the LLC and then through one that was flushed, within one window. */
export function hitsAndMissesProbe(
  quantity: "llc.missRatio" | "llc.rfoMissRatio",
  chasing: Chasing,
  timing: Timing,
  machine: Machine,
): Probe {
  const toOwn = quantity === "llc.rfoMissRatio";
  const cpu = elementAt(chasing.cpus, 0);
  const large = chaseOf(chasing, timing, machine);
  const small = hitChaseOf(cpu, machine, large);
  const held = {
    hits: (innerCacheBytes(cpu, machine) ?? 0) / small.bytesPerThread,
    misses: assumedCacheBytes(machine.topology, [cpu.id]) / large.bytesPerThread,
  };
  // The chains start evenly spaced, with one gap to spare. Until each reaches the next one's start, no line comes twice.
  const freshLoads = (large.bytesPerThread / LINE_BYTES) * (CHAINS / (CHAINS + 1));
  const sampleSeconds = (1 + REFILL_SHARE) * timing.seconds + passSeconds(large, UNIT_COSTS.flushGB);
  return {
    name: toOwn ? "RFO hits and misses" : "hits and misses",
    amounts: MISS_TIMES,
    roundSeconds: MISS_TIMES.length * sampleSeconds,
    setUpSeconds: warmChaseSeconds(large, machine) + warmChaseSeconds(small, machine),
    demands: [large, small],
    async open(bench) {
      const [missing, hitting] = [await warmChase(bench, large), await warmChase(bench, small)];
      const walk = async (chase: ChaseWorkload, share: number, observer?: Observer): Promise<ThreadSpan[]> => {
        if (share === 0) return [];
        const turn = chase.turn(share * timing.seconds, { chains: CHAINS, toOwn });
        const [{ thread }] = await takeTurns(bench.pool, [turn], observer);
        return [thread];
      };
      return {
        async run(missTime, observer) {
          if (missTime > 0) await bench.flush(large);
          // The last sample's misses may have evicted the small set.
          for (let loads = 0; missTime < 1 && loads < small.bytesPerThread / LINE_BYTES;)
            loads += workOf(await walk(hitting, REFILL_SHARE));
          const [first, last] = missTime > 0 && missTime < 1 ? inOneWindow(observer) : [observer, observer];
          const [hit, missed] = [await walk(hitting, 1 - missTime, first), await walk(missing, missTime, last)];
          const loads = {
            hits: workOf(hit),
            misses: workOf(missed),
            revisits: Math.max(0, workOf(missed) - freshLoads),
          };
          return {
            threads: [...hit, ...missed],
            expected: { [quantity]: [{ socket: cpu.socket, term: "misses", ...missRatioOf(loads, held, machine) }] },
            setting: `misses for ${percent(missTime)} of the time`,
          };
        },
        verify: () => [missing, hitting].forEach((chase) => chase.verify()),
      };
    },
  };
}

const workOf = (threads: readonly ThreadSpan[]): number => sumOf(threads, ({ work }) => work);

/** Few enough for any core's line fill buffers. */
const CHAIN_COUNTS = [3, 1, 6, 2, 4];

async function nsPerHit(bench: Workbench, layout: ChaseLayout, seconds: number): Promise<number> {
  return nsPerLoad(await (await warmChase(bench, layout)).run(seconds));
}

/**
 * Each chain always has one load in flight. The uncore sees that load for all but a part of its time, which is longer than
 * an L2 hit takes and shorter than an LLC hit.
 */
export function chainsProbe(chasing: Chasing, timing: Timing, machine: Machine): Probe {
  const cpu = elementAt(chasing.cpus, 0);
  const large = chaseOf(chasing, timing, machine);
  const inLlc = hitChaseOf(cpu, machine, large);
  const inL2 = layOutChase(cpu, (innerCacheBytes(cpu, machine) ?? 0) / 2, "tlb-friendly", 1, { beside: large });
  return {
    name: `${whereOf(chasing)} chase`,
    amounts: CHAIN_COUNTS,
    roundSeconds: CHAIN_COUNTS.length * timing.seconds,
    setUpSeconds: sumOf([large, inLlc, inL2], (layout) => warmChaseSeconds(layout, machine) + timing.seconds),
    demands: [large, inLlc, inL2],
    async open(bench) {
      const [l2Ns, llcNs] = [await nsPerHit(bench, inL2, timing.seconds), await nsPerHit(bench, inLlc, timing.seconds)];
      const chase = await warmChase(bench, large);
      return {
        async run(chains, observer): Promise<Observation> {
          const thread = await chase.run(timing.seconds, observer, chains);
          const seenWithout = (unseenNs: number): number => Math.max(0, chains - unseenNs / nsPerLoad(thread));
          const [low, high, { socket }] = [seenWithout(llcNs), seenWithout(l2Ns), cpu];
          const inFlight = [
            { socket, term: "chains, for the time beyond the L2", low, nominal: (low + high) / 2, high },
            { socket, term: PREFETCH_TERM, low: 0, nominal: 0, high: machine.rules.adjacentLine ? high : 0 },
          ];
          const expected = { ...chase.expected(thread, machine.rules), "miss.inFlight": inFlight };
          return { threads: [thread], expected, setting: plural(chains, "chain") };
        },
        verify: () => chase.verify(),
      };
    },
  };
}
