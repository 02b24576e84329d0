// One core runs up to two chases within one window, each through a set that is in the LLC or through one that was flushed.
import {
  LINE_BYTES,
  MiB,
  type ThreadSpan,
  type Traffic,
  assumedCacheBytes,
  elementAt,
  sumOf,
} from "@pmon-bench/pmon-core";
import { type ChaseLayout, type ChaseWorkload, type Observer, layOutChase, takeTurns } from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { warmChase, warmChaseSeconds } from "../measuring/chase.js";
import { UNIT_COSTS } from "../measuring/costs.js";
import { passSeconds } from "../measuring/estimates.js";
import { chooseSize } from "../measuring/sizing.js";
import { type Chasing, REFILL_SHARE, hitChaseOf, innerCacheBytes } from "./chases.js";
import { type Probe, inOneWindow, twiceEach } from "./probe.js";
import type { Timing } from "./settings.js";

export interface Part {
  kind: "hits" | "misses";
  home: "local" | "remote";
  /** Its loads are reads for ownership (RFO). */
  toOwn: boolean;
  /** Its share of the sample's time. */
  time: number;
}

export interface Blend {
  setting: string;
  /** Hits come first, since misses may evict their set. */
  parts: Part[];
  /** It has requests that a formula might wrongly count or leave out, and serves only to catch that. */
  isControl?: boolean;
}

export type Amount = Record<"low" | "nominal" | "high", number>;

/** The look-ups of a part that hit in the LLC and that missed, without prefetches. */
export interface LookUps extends Part {
  hits: Amount;
  misses: Amount;
}

/** Enough for other programs' look-ups to be a small share, and few enough for any core's line fill buffers. */
const CHAINS = 8;
/** A set for misses is flushed before each sample, so it need only last for one. That is this share of the longest sample. */
const LARGE_BYTES = 512 * MiB;
const SAMPLE_SHARE = 1 / 4;
/** Other activity may evict this share of the lines that should hit. */
const MOST_EVICTED = 0.04;

const setOf = ({ kind, home }: Part): string => `${home} ${kind}`;

function lookUpsOf(part: Part, loads: number, { cpus, bytesPerThread }: ChaseLayout, machine: Machine): LookUps {
  const cpu = elementAt(cpus, 0);
  if (part.kind === "hits") {
    const inL2 = (innerCacheBytes(cpu, machine) ?? 0) / bytesPerThread;
    const hits = { low: (1 - inL2 - MOST_EVICTED) * loads, nominal: loads, high: loads };
    return { ...part, hits, misses: { low: 0, nominal: 0, high: MOST_EVICTED * loads } };
  }
  // The chains start evenly spaced, with one gap to spare. Until each reaches the next one's start, no line comes twice.
  const revisits = Math.max(0, loads - (bytesPerThread / LINE_BYTES) * (CHAINS / (CHAINS + 1)));
  const kept = Math.min(revisits, (loads * assumedCacheBytes(machine.topology, [cpu.id])) / bytesPerThread);
  return {
    ...part,
    hits: { low: 0, nominal: 0, high: kept },
    misses: { low: loads - kept, nominal: loads, high: loads },
  };
}

function layoutsOf(
  parts: readonly Part[],
  { cpus, memory }: Chasing,
  { size }: Timing,
  machine: Machine,
): Map<string, ChaseLayout> {
  const cpu = elementAt(cpus, 0);
  const layouts = new Map<string, ChaseLayout>();
  for (const part of parts) {
    if (layouts.has(setOf(part))) continue;
    const where = { memory: part.home === "remote" ? memory : undefined, beside: [...layouts.values()].at(-1) };
    const largeBytes = chooseSize(size, [cpu], machine, { ...where, wantedBytes: LARGE_BYTES, workloads: 2 });
    layouts.set(
      setOf(part),
      part.kind === "hits" ? hitChaseOf(cpu, machine, where) : layOutChase(cpu, largeBytes, "tlb-friendly", 1, where),
    );
  }
  return layouts;
}

/** `expect` gives the known values from the look-ups of a sample's parts. `chasing.memory` is the remote memory, if any part needs it. */
export function blendProbe(
  {
    name,
    blends,
    expect,
  }: { name: string; blends: readonly Blend[]; expect: (lookUps: LookUps[], blend: Blend) => Traffic },
  chasing: Chasing,
  timing: Timing,
  machine: Machine,
): Probe {
  const allParts = blends.flatMap(({ parts }) => parts);
  const layouts = layoutsOf(allParts, chasing, timing, machine);
  const layoutOf = (part: Part): ChaseLayout => layouts.get(setOf(part)) as ChaseLayout;
  const seconds = SAMPLE_SHARE * timing.seconds;
  const readySeconds = (part: Part): number =>
    part.kind === "hits" ? REFILL_SHARE * seconds : passSeconds(layoutOf(part), UNIT_COSTS.flushGB);
  const amounts = twiceEach([...blends.keys()]);
  return {
    name,
    amounts,
    roundSeconds: sumOf(amounts, (index) => seconds + sumOf(elementAt(blends, index).parts, readySeconds)),
    setUpSeconds: sumOf([...layouts.values()], (layout) => warmChaseSeconds(layout, machine) + seconds),
    demands: [...layouts.values()],
    async open(bench) {
      const chases = new Map<ChaseLayout, ChaseWorkload>();
      for (const layout of layouts.values()) chases.set(layout, await warmChase(bench, layout));
      const walk = async (part: Part, observer?: Observer): Promise<ThreadSpan> => {
        const chase = chases.get(layoutOf(part)) as ChaseWorkload;
        const turn = chase.turn(part.time * seconds, { chains: CHAINS, toOwn: part.toOwn });
        return (await takeTurns(bench.pool, [turn], observer))[0].thread;
      };
      const makeReady = async (part: Part): Promise<void> => {
        if (part.kind === "misses") return bench.flush(layoutOf(part));
        for (let loads = 0; loads < layoutOf(part).bytesPerThread / LINE_BYTES;)
          loads += (await walk({ ...part, time: REFILL_SHARE })).work;
      };
      // The first walk of each kind warms it up, which must not fall within a window.
      for (const part of allParts) await walk({ ...part, time: REFILL_SHARE });
      return {
        async run(index, observer) {
          const blend = elementAt(blends, index);
          const { parts, setting } = blend;
          for (const part of parts.toReversed()) await makeReady(part);
          const observers = parts.length > 1 ? inOneWindow(observer) : [observer];
          const threads: ThreadSpan[] = [];
          for (const [at, part] of parts.entries()) threads.push(await walk(part, observers[at]));
          const lookUps = parts.map((part, at) =>
            lookUpsOf(part, elementAt(threads, at).work, layoutOf(part), machine),
          );
          // DRAM's counters are compared with this, to tell how many prefetches came with the misses.
          const bytes = LINE_BYTES * sumOf(lookUps, ({ misses }) => misses.nominal);
          const read = { socket: null, term: "misses", low: bytes, nominal: bytes, high: bytes };
          return { threads, expected: { ...expect(lookUps, blend), "dram.read": [read] }, setting };
        },
        verify: () => chases.forEach((chase) => chase.verify()),
      };
    },
  };
}
