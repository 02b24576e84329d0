// One core chases through a set in the LLC and then through one that was flushed, within one window.
import {
  CONTROL_TERM,
  type Expectation,
  LINE_BYTES,
  MiB,
  type ThreadSpan,
  assumedCacheBytes,
  elementAt,
  sumOf,
} from "@pmon-bench/pmon-core";
import { type ChaseWorkload, type Observer, layOutChase, takeTurns } from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { warmChase, warmChaseSeconds } from "../measuring/chase.js";
import { UNIT_COSTS } from "../measuring/costs.js";
import { passSeconds } from "../measuring/estimates.js";
import { chooseSize } from "../measuring/sizing.js";
import { type Chasing, REFILL_SHARE, hitChaseOf, innerCacheBytes } from "./chases.js";
import { type Probe, inOneWindow, twiceEach } from "./probe.js";
import type { Timing } from "./settings.js";

/** `missTime` is a share of the sample. In the part that is `ignored`, the requests are of the kind that the ratio leaves out. */
interface Blend {
  missTime: number;
  ignored?: "hits" | "misses";
}

/** A miss takes several times as long as a hit, so these spread the miss ratio about evenly. */
const BLENDS: Blend[] = [
  ...[0.8, 0, 1, 0.55, 0.93].map((missTime) => ({ missTime })),
  { missTime: 0.5, ignored: "misses" },
  { missTime: 0.85, ignored: "hits" },
];
/** Enough for other programs' look-ups to be a small share, and few enough for any core's line fill buffers. */
const CHAINS = 8;
/** The large set is flushed before each sample, so it need only last for one. That is this share of the longest sample. */
const LARGE_BYTES = 512 * MiB;
const SAMPLE_SHARE = 1 / 4;
/** Other activity may evict this share of the lines that should hit. */
const MOST_EVICTED = 0.04;

function settingOf({ missTime, ignored }: Blend, toOwn: boolean): string {
  const other = toOwn ? "read" : "RFO";
  if (ignored) return `only ${ignored === "hits" ? "misses" : "hits"} beside ${other} ${ignored}`;
  return missTime === 0
    ? "only hits"
    : missTime === 1
      ? "only misses"
      : `${Math.round(100 * missTime)}% of its time in misses`;
}

/** `held` is the share of the small set that the L2 could hold, and the share of the large one that all caches could. */
function missRatioOf(
  { hits, misses, revisits }: { hits: number; misses: number; revisits: number },
  held: { small: number; large: number },
  { rules }: Machine,
): Pick<Expectation, "low" | "nominal" | "high"> {
  // A prefetcher may double the look-ups of either kind.
  const most = rules.adjacentLine ? 2 : 1;
  const kept = Math.min(revisits, Math.min(1, held.large) * misses);
  const ratio = (missed: number, hit: number): number => missed / (missed + hit);
  return {
    low: ratio(misses - kept, most * (hits + kept)),
    nominal: ratio(misses, hits),
    high: ratio(most * misses + MOST_EVICTED * hits, (1 - held.small - MOST_EVICTED) * hits),
  };
}

const loadsOf = (threads: readonly ThreadSpan[]): number => sumOf(threads, ({ work }) => work);

export function missRatioProbe(
  quantity: "llc.missRatio" | "llc.rfoMissRatio",
  chasing: Chasing,
  timing: Timing,
  machine: Machine,
): Probe {
  const toOwn = quantity === "llc.rfoMissRatio";
  const cpu = elementAt(chasing.cpus, 0);
  const bytes = chooseSize(timing.size, [cpu], machine, { wantedBytes: LARGE_BYTES, workloads: 2 });
  const large = layOutChase(cpu, bytes, "tlb-friendly", 1);
  const small = hitChaseOf(cpu, machine, large);
  const held = {
    small: (innerCacheBytes(cpu, machine) ?? 0) / small.bytesPerThread,
    large: assumedCacheBytes(machine.topology, [cpu.id]) / large.bytesPerThread,
  };
  // The chains start evenly spaced, with one gap to spare. Until each reaches the next one's start, no line comes twice.
  const freshLoads = (large.bytesPerThread / LINE_BYTES) * (CHAINS / (CHAINS + 1));
  const [seconds, amounts] = [SAMPLE_SHARE * timing.seconds, twiceEach([...BLENDS.keys()])];
  const sampleSeconds = (1 + REFILL_SHARE) * seconds + passSeconds(large, UNIT_COSTS.flushGB);
  return {
    name: toOwn ? "RFO chase" : "read chase",
    amounts,
    roundSeconds: amounts.length * sampleSeconds,
    setUpSeconds: warmChaseSeconds(large, machine) + warmChaseSeconds(small, machine) + seconds,
    demands: [large, small],
    async open(bench) {
      const [missing, hitting] = [await warmChase(bench, large), await warmChase(bench, small)];
      const walk = async (
        chase: ChaseWorkload,
        share: number,
        isIgnored: boolean,
        observer?: Observer,
      ): Promise<ThreadSpan[]> => {
        if (share === 0) return [];
        const turn = chase.turn(share * seconds, { chains: CHAINS, toOwn: toOwn !== isIgnored });
        const [{ thread }] = await takeTurns(bench.pool, [turn], observer);
        return [thread];
      };
      // The first walk of each kind warms it up, which must not fall within a window.
      for (const chase of [missing, hitting])
        for (const isIgnored of [false, true]) await walk(chase, REFILL_SHARE, isIgnored);
      return {
        async run(index, observer) {
          const blend = elementAt(BLENDS, index);
          const { missTime, ignored } = blend;
          if (missTime > 0) await bench.flush(large);
          // The last sample's misses may have evicted the small set.
          for (let loads = 0; missTime < 1 && loads < small.bytesPerThread / LINE_BYTES;)
            loads += loadsOf(await walk(hitting, REFILL_SHARE, false));
          const [first, last] = missTime > 0 && missTime < 1 ? inOneWindow(observer) : [observer, observer];
          const hit = await walk(hitting, 1 - missTime, ignored === "hits", first);
          const missed = await walk(missing, missTime, ignored === "misses", last);
          const [hits, misses] = [ignored === "hits" ? 0 : loadsOf(hit), ignored === "misses" ? 0 : loadsOf(missed)];
          const ratio = missRatioOf({ hits, misses, revisits: Math.max(0, misses - freshLoads) }, held, machine);
          return {
            threads: [...hit, ...missed],
            expected: { [quantity]: [{ socket: cpu.socket, term: ignored ? CONTROL_TERM : "misses", ...ratio }] },
            setting: settingOf(blend, toOwn),
          };
        },
        verify: () => [missing, hitting].forEach((chase) => chase.verify()),
      };
    },
  };
}
