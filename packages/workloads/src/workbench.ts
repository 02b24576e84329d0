import { getSystemErrorName } from "node:util";
import {
  type Cpu,
  HostError,
  type Pages,
  type Topology,
  elementAt,
  formatMemoryPlace,
  groupBy,
  sumOf,
  unique,
} from "@pmon-bench/pmon-core";
import type { Slice } from "./addon.js";
import type { KernelRuntime } from "./runtime.js";
import { type Demand, type Place, bytesByPlace, placeOf, sliceBytes, sliceOffsets } from "./memory/demand.js";
import { checkPages, sampleOffsets, tallyNodes } from "./memory/page-check.js";
import { pageBytesFor } from "./memory/page-size.js";
import { nativeRuntime } from "./native-runtime.js";
import type { Homes } from "./traffic/routes.js";
import type { Pool } from "./workers/pool.js";

/** Reading the share of huge pages walks all of the process's page tables, and khugepaged changes it only slowly. */
const HUGE_SHARE_FRESH_MS = 2000;

interface Buffer {
  region: number;
  bytes: number;
  /** The largest pages that it may have. */
  pageBytes: number;
  /** Empty if it is not bound. */
  nodes: readonly number[];
}

/**
 * The nodes that a place's buffer is bound to. Under numactl the user's policy stands, unless the place was `named`.
 */
export function nodesFor(place: Place, named: boolean, topology: Topology, runtime: KernelRuntime): number[] {
  if (place === "interleaved") return topology.allowedNodes;
  return place !== null && topology.allowedNodes.includes(place) && (named || !runtime.hasMemoryPolicy) ? [place] : [];
}

/** Pinned threads and one buffer in each place. Measurements reuse both, as a first touch is slow. */
export class Workbench {
  readonly #buffers = new Map<Place, Buffer>();
  #lastHugeShare: { regions: string; share: number | null; readAtMs: number } | undefined;

  private constructor(
    readonly topology: Topology,
    private readonly runtime: KernelRuntime,
    readonly pool: Pool,
  ) {}

  /** `demands` must list every workload that will run, because the buffers are allocated once. */
  static async open(
    topology: Topology,
    demands: readonly Demand[],
    hugePages: boolean,
    runtime = nativeRuntime(),
  ): Promise<Workbench> {
    const cpus = unique(demands.flatMap((demand) => demand.cpus));
    const bench = new Workbench(topology, runtime, await runtime.startPool(cpus.map(({ id }) => id)));
    try {
      for (const [place, bytes] of bytesByPlace(demands)) {
        if (bytes === 0) continue;
        const pageBytes = pageBytesFor(place, hugePages, runtime);
        const region = runtime.map(bytes, pageBytes > runtime.pageBytes);
        const buffer: Buffer = { region, bytes, pageBytes, nodes: [] };
        bench.#buffers.set(place, buffer);
        buffer.nodes = bench.#bind(
          buffer.region,
          place,
          demands.some(({ memory }) => memory === place),
        );
      }
      await bench.#touch(cpus);
    } catch (error) {
      await bench.close();
      throw error;
    }
    return bench;
  }

  /** Where a container forbids mbind, first-touch placement still prefers the local node. */
  #bind(region: number, place: Place, named: boolean): number[] {
    const nodes = nodesFor(place, named, this.topology, this.runtime);
    if (nodes.length === 0 || place === null) return [];
    const result = this.runtime.bind(region, nodes);
    if (result === 0) return nodes;
    if (!named || this.topology.nodes.length === 1) return [];
    throw new HostError(
      `Cannot bind memory to ${formatMemoryPlace(place)} (${getSystemErrorName(result)}). In a container, grant CAP_SYS_NICE.`,
    );
  }

  async #touch(cpus: readonly Cpu[]): Promise<void> {
    const touch = (places: readonly [Place, Buffer][]): Promise<unknown> =>
      this.pool.run(
        "touch",
        places.flatMap(([place, { region, bytes, pageBytes }]) => {
          const local = cpus.filter(({ node }) => node === place);
          const touchers = local.length > 0 ? local : cpus;
          // Threads that fault on one huge page together would each allocate and clear one.
          const edge = (index: number): number =>
            Math.min(bytes, Math.floor((Math.ceil(bytes / pageBytes) * index) / touchers.length) * pageBytes);
          return touchers.map(({ id }, index) => ({
            cpu: id,
            request: { region, offset: edge(index), bytes: edge(index + 1) - edge(index) },
          }));
        }),
      );
    const hasLocalCpus = ([place]: [Place, Buffer]): boolean => cpus.some(({ node }) => node === place);
    await touch([...this.#buffers].filter(hasLocalCpus));
    for (const entry of this.#buffers) if (!hasLocalCpus(entry)) await touch([entry]);
  }

  #bufferOf(demand: Demand, cpu: Cpu): Buffer {
    const buffer = this.#buffers.get(placeOf(demand, cpu));
    if (!buffer)
      throw new RangeError(`The workbench was opened with no demand on node ${String(placeOf(demand, cpu))}`);
    return buffer;
  }

  get bufferBytes(): number {
    return sumOf([...this.#buffers.values()], ({ bytes }) => bytes);
  }

  /** Each thread's slice of its buffer. */
  slices(demand: Demand): (Slice & { cpu: number })[] {
    return sliceOffsets(demand).map((offset, index) => {
      const cpu = elementAt(demand.cpus, index);
      return { cpu: cpu.id, region: this.#bufferOf(demand, cpu).region, offset, bytes: sliceBytes(demand) };
    });
  }

  /** Drops a demand's lines from every cache. */
  async flush(demand: Demand): Promise<void> {
    await this.pool.run(
      "flush",
      this.slices(demand).map(({ cpu, ...slice }) => ({ cpu, request: slice })),
    );
  }

  /** The nodes of some pages of each thread's slice. It throws if they are not where they were bound. */
  #sample(demand: Demand): { cpu: Cpu; buffer: Buffer; found: number[] }[] {
    const threads = this.slices(demand).map(({ region, offset }, index) => {
      const cpu = elementAt(demand.cpus, index);
      const found = this.runtime.locate(region, sampleOffsets(offset, demand.bytesPerThread, demand.cpus.length));
      return { cpu, buffer: this.#bufferOf(demand, cpu), found: [...(found ?? [])] };
    });
    for (const [{ nodes, pageBytes }, sharers] of groupBy(threads, ({ buffer }) => buffer)) {
      const found = sharers.flatMap((thread) => thread.found);
      if (nodes.length > 0 && found.length > 0) checkPages(found, nodes, demand.bytesPerThread, pageBytes);
    }
    return threads;
  }

  /** Checks where a demand's pages are, and gives each thread's shares of the nodes. */
  locate(demand: Demand): Homes[] {
    return this.#sample(demand).map(({ cpu, buffer: { nodes }, found }) => {
      if (nodes.length > 0) return nodes.map((node) => ({ node, share: 1 / nodes.length }));
      const tally = tallyNodes(found);
      const total = sumOf(tally, ({ pages }) => pages);
      return total > 0
        ? tally.map(({ node, pages }) => ({ node, share: pages / total }))
        : [{ node: cpu.node, share: 1 }];
    });
  }

  /** Whether a long-term pin leaves pages on these nodes. Linux first migrates any that are in ZONE_MOVABLE. */
  canPin(homes: Homes): boolean {
    const { movableNodes } = this.runtime;
    if (movableNodes === null) return this.topology.nodes.length <= 1;
    return !homes.some(({ node }) => node !== null && movableNodes.includes(node));
  }

  #hugeShareOf(buffers: readonly Buffer[]): number | null {
    const regions = buffers.map(({ region }) => region);
    const last = this.#lastHugeShare;
    if (last?.regions === regions.join() && performance.now() - last.readAtMs < HUGE_SHARE_FRESH_MS) return last.share;
    const hugeBytes = this.runtime.hugeBytesIn(regions);
    const share = hugeBytes === null ? null : hugeBytes / sumOf(buffers, ({ bytes }) => bytes);
    this.#lastHugeShare = { regions: regions.join(), share, readAtMs: performance.now() };
    return share;
  }

  /** Checks and describes the pages behind a demand. */
  pages(demand: Demand): Pages {
    const threads = this.#sample(demand);
    const buffers = unique(threads.map(({ buffer }) => buffer));
    const sampled = tallyNodes(threads.flatMap(({ found }) => found));
    return {
      baseBytes: this.runtime.pageBytes,
      bound: buffers.every(({ nodes }) => nodes.length > 0),
      hugeBytes: this.runtime.hugePageBytes,
      hugeShare: this.#hugeShareOf(buffers),
      asked: demand.memory,
      sampled: sampled.length > 0 ? sampled : undefined,
    };
  }

  async close(): Promise<void> {
    await this.pool.close();
    for (const { region } of this.#buffers.values()) this.runtime.unmap(region);
    this.#buffers.clear();
  }
}
