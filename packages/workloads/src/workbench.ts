import { type Cpu, HostError, type Pages, type Topology, errorMessage, sumOf, unique } from "@pmon-bench/pmon-core";
import { type Slice, addon } from "./addon.js";
import { type Demand, SLICE_ALIGNMENT, bytesByNode, sliceBytes } from "./memory/demand.js";
import { hugeBytesIn, hugePageBytes, mapRegion } from "./memory/region.js";
import { PinnedPool } from "./workers/pinned-pool.js";

interface NodeBuffer {
  region: number;
  bytes: number;
  bound: boolean;
}

function requireAddon(): void {
  try {
    addon();
  } catch (error) {
    throw new HostError(`Cannot load the kernels: ${errorMessage(error).split("\n")[0] ?? ""}. Run \`npm run build\`.`);
  }
}

/** Whether buffers for this node's CPUs will be bound to it. Under numactl, the user's policy stands. */
export function bindsTo(node: number | null, topology: Topology): node is number {
  requireAddon();
  return node !== null && topology.allowedNodes.includes(node) && !addon().hasMemoryPolicy;
}

/** Pinned workers and one buffer on each of their nodes. Measurements reuse both, as a first touch is slow. */
export class Workbench {
  readonly #buffers = new Map<number | null, NodeBuffer>();

  private constructor(readonly pool: PinnedPool) {}

  /** `demands` are all that will be measured. */
  static async open(topology: Topology, demands: readonly Demand[], hugePages: boolean): Promise<Workbench> {
    requireAddon();
    const cpus = unique(demands.flatMap((demand) => demand.cpus));
    const bench = new Workbench(await PinnedPool.start(cpus.map(({ id }) => id)));
    try {
      for (const [node, bytes] of bytesByNode(demands)) {
        if (bytes === 0) continue;
        const region = mapRegion(bytes, hugePages);
        // Binding keeps NUMA balancing away. Where a container forbids it, the first touch still prefers the node.
        const bound = bindsTo(node, topology) && addon().bind({ region, node }) === 0;
        bench.#buffers.set(node, { region, bytes, bound });
      }
      await bench.#touch(cpus);
    } catch (error) {
      await bench.close();
      throw error;
    }
    return bench;
  }

  async #touch(cpus: readonly Cpu[]): Promise<void> {
    const jobs = [...this.#buffers].flatMap(([node, { region, bytes }]) => {
      const local = cpus.filter((cpu) => cpu.node === node);
      const edge = (index: number): number =>
        Math.floor(((bytes / SLICE_ALIGNMENT) * index) / local.length) * SLICE_ALIGNMENT;
      return local.map(({ id }, index) => ({
        cpu: id,
        request: { region, offset: edge(index), bytes: edge(index + 1) - edge(index) },
      }));
    });
    await this.pool.run("touch", jobs);
  }

  #bufferOf({ node }: Cpu): NodeBuffer {
    const buffer = this.#buffers.get(node);
    if (!buffer) throw new RangeError(`The workbench was opened with no demand on node ${String(node)}`);
    return buffer;
  }

  get bufferBytes(): number {
    return sumOf([...this.#buffers.values()], ({ bytes }) => bytes);
  }

  /** Each thread's slice of its own node's buffer. */
  slices(demand: Demand): (Slice & { cpu: number })[] {
    const bytes = sliceBytes(demand);
    return demand.cpus.map((cpu, index) => {
      const offset = bytes * demand.cpus.slice(0, index).filter(({ node }) => node === cpu.node).length;
      return { cpu: cpu.id, region: this.#bufferOf(cpu).region, offset, bytes };
    });
  }

  /** The pages behind the buffers that these CPUs use. */
  pages(cpus: readonly Cpu[]): Pages {
    const buffers = unique(cpus.map((cpu) => this.#bufferOf(cpu)));
    const share = sumOf(buffers, ({ region }) => hugeBytesIn(region) ?? NaN) / sumOf(buffers, ({ bytes }) => bytes);
    return {
      baseBytes: addon().pageBytes,
      bound: buffers.every(({ bound }) => bound),
      hugeBytes: hugePageBytes(),
      hugeShare: Number.isNaN(share) ? null : share,
    };
  }

  async close(): Promise<void> {
    await this.pool.close();
    for (const { region } of this.#buffers.values()) addon().unmap({ region });
    this.#buffers.clear();
  }
}
