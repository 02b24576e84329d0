// Each chain of a chase always has one load in flight. The uncore sees that load for all but a part of its time, which is
// longer than an L2 hit takes and shorter than an LLC hit.
import { CONTROL_TERM, PREFETCH_TERM, cacheBytes, elementAt, nsPerLoad, plural, sumOf } from "@pmon-bench/pmon-core";
import { type ChaseLayout, layOutChase, takeTurns } from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { warmChase, warmChaseSeconds } from "../measuring/chase.js";
import { Skipped } from "../measuring/measurement.js";
import { CHAINS, type Chasing, chaseOf, hitChaseOf, innerCacheBytes, whereOf } from "./chases.js";
import { type Probe, twiceEach } from "./probe.js";
import type { Timing } from "./settings.js";

/** Few enough for any core's line fill buffers. Beside a single chain, other programs' misses would weigh too much. */
const CHAIN_COUNTS = twiceEach([4, 2, 8, 3, 6]);
/** The shares of the caches whose chases give the time of an LLC hit. A large set may miss, and a small one partly fits the L2. */
const LLC_SHARES = [1 / 4, 1 / 8, 1 / 16];
const TRIES = 8;

export function chainsProbe(chasing: Chasing, timing: Timing, machine: Machine): Probe {
  const cpu = elementAt(chasing.cpus, 0);
  const large = chaseOf(chasing, timing, machine);
  const l2Bytes = innerCacheBytes(cpu, machine) ?? Infinity;
  const sizes = LLC_SHARES.map((share) => share * cacheBytes(machine.topology, [cpu.id])).filter(
    (bytes) => bytes >= 2 * l2Bytes,
  );
  if (sizes.length === 0)
    throw new Skipped("It takes the time of an LLC hit, and sysfs reports no LLC that is large enough.");
  const sized = (bytes: number): ChaseLayout => layOutChase(cpu, bytes, "tlb-friendly", 1, { beside: large });
  const [inL2, inLlc] = [sized(l2Bytes / 2), sizes.map(sized)];
  const demands = [large, inL2, ...inLlc];
  return {
    name: `${whereOf(chasing)} chase`,
    amounts: CHAIN_COUNTS,
    roundSeconds: (CHAIN_COUNTS.length * timing.seconds) / 2,
    setUpSeconds: sumOf(demands, (layout) => warmChaseSeconds(layout, machine) + timing.seconds),
    demands,
    async open(bench) {
      // Other programs can only slow a chase down, so the fastest of several tries is taken.
      const timeOf = async (layout: ChaseLayout): Promise<number> => {
        const hits = await warmChase(bench, layout);
        const times = [];
        while (times.length < TRIES) times.push(nsPerLoad(await hits.run(timing.seconds / TRIES)));
        return Math.min(...times);
      };
      const l2Ns = await timeOf(inL2);
      let llcNs = Infinity;
      // Each set gives an upper limit, if the L2 is taken to have held all of it that it could.
      for (const layout of inLlc)
        llcNs = Math.min(llcNs, l2Ns + ((await timeOf(layout)) - l2Ns) / (1 - l2Bytes / layout.bytesPerThread));
      const chase = await warmChase(bench, large);
      return {
        async run(chains, observer) {
          const thread = await chase.run(timing.seconds / 2, observer, chains);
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

/** The share of its time that a control's chain may spend in read misses, for evicted lines and page walks. */
const MOST_STRAY = 0.15;
const CONTROL_SAMPLES = [1, 1, 1];

/** A chase that should have no read miss in flight: its loads hit in the LLC, or are reads for ownership (RFO). */
export function noMissesProbe(
  kind: "LLC hits" | "RFO misses",
  chasing: Chasing,
  timing: Timing,
  machine: Machine,
): Probe {
  const cpu = elementAt(chasing.cpus, 0);
  const toOwn = kind === "RFO misses";
  const layout = toOwn ? chaseOf(chasing, timing, machine) : hitChaseOf(cpu, machine);
  // Atomic operations do not overlap on x86, so more chains of them would only widen the range.
  const chains = toOwn ? 1 : CHAINS;
  const seconds = timing.seconds / 2;
  // Less the idle level, the count may also come out below 0.
  const stray = MOST_STRAY * chains;
  const none = { socket: cpu.socket, term: CONTROL_TERM, low: -stray, nominal: 0, high: stray };
  return {
    name: `chase of ${kind}`,
    amounts: CONTROL_SAMPLES,
    roundSeconds: CONTROL_SAMPLES.length * seconds,
    setUpSeconds: warmChaseSeconds(layout, machine),
    demands: [layout],
    async open(bench) {
      const chase = await warmChase(bench, layout);
      return {
        async run(_, observer) {
          const [{ thread }] = await takeTurns(bench.pool, [chase.turn(seconds, { chains, toOwn })], observer);
          return { threads: [thread], expected: { "miss.inFlight": [none] } };
        },
        verify: () => chase.verify(),
      };
    },
  };
}
