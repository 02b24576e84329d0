import { type Access, LINE_BYTES, MiB } from "@pmon-bench/pmon-core";
import { CORES_PER_SOCKET, PAGE_BYTES, SOCKETS } from "../design.js";
import type { Random } from "../random.js";
import { type BackgroundTraffic, Runner } from "./simulator.js";
import type { Hierarchy } from "./hierarchy.js";
import type { MemoryMap } from "./memory-map.js";
import { Usage } from "./queues.js";

const BYTES = 512 * MiB;
const PATTERN: Access[] = ["load", "load", "store"];
/** One page in ten is on the other socket. */
const LOCAL_PAGES = 9;
/** The rate changes at random intervals of this mean length, which spans a few samples. */
const INTERVAL_NS = 200_000;

/**
 * The traffic of other programs: random accesses from each socket's last core, at a rate that varies around its mean.
 * Their lines are not allocated in the LLC. A simulated sample is far shorter than the LLC's turnover time, so their
 * write-backs would otherwise come many samples late, which does not happen on a real server.
 */
export class Background implements BackgroundTraffic {
  readonly runners: Runner[];
  #intervalEndNs = 0;
  readonly #meanStepNs: number;

  constructor(
    bytesPerSecond: number,
    memory: MemoryMap,
    private readonly random: Random,
  ) {
    this.#meanStepNs = (1e9 * PATTERN.length * LINE_BYTES) / bytesPerSecond;
    this.runners = Array.from({ length: bytesPerSecond > 0 ? SOCKETS : 0 }, (_, socket) => {
      const region = memory.map(BYTES);
      region.nodes = [...Array<number>(LOCAL_PAGES).fill(socket), SOCKETS - 1 - socket];
      const accesses = {
        pattern: PATTERN,
        next: () => LINE_BYTES * random.below((region.pages * PAGE_BYTES) / LINE_BYTES),
      };
      return new Runner({ by: { cpu: (socket + 1) * CORES_PER_SOCKET - 1 }, region, accesses }, new Usage(), 0, false);
    });
  }

  advance(hierarchy: Hierarchy, untilNs: number): void {
    if (untilNs >= this.#intervalEndNs) {
      this.#intervalEndNs = untilNs + this.random.exponential(INTERVAL_NS);
      for (const runner of this.runners) {
        runner.leastStepNs = this.#meanStepNs / (0.1 + this.random.exponential(0.9));
      }
    }
    for (const runner of this.runners) {
      while (runner.endNs < untilNs)
        runner.endNs += Math.max(this.random.exponential(runner.leastStepNs), runner.step(hierarchy));
    }
  }
}
