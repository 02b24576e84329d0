import { FullDiskError, type Storage, type StorageRequest } from "@pmon-bench/hw-driver";
import { type Cpu, InputError, MiB, PmonError, elementAt, formatSize, homeOfNode, unique } from "@pmon-bench/pmon-core";
import {
  type DataFile,
  type Demand,
  DmaWorkload,
  type Engine,
  type Workbench,
  chooseCpus,
  cpuNodes,
  findDmaKernel,
  layOutDma,
  onNode,
} from "@pmon-bench/workloads";
import { UNIT_COSTS } from "./costs.js";
import { Skipped } from "./measurement.js";
import type { Machine } from "../machine.js";

/** Where a scratch file may go when the user names no path. */
const DEFAULT_FOLDERS = [".", "/var/tmp"];

/** A drive, and the thread that drives it. */
export interface PlannedDrive {
  storage: Storage;
  engine: Engine;
  cpu: Cpu;
  /** Where the drive is attached, which decides its expected traffic. */
  place: { socket: number | null; disks: number };
  demands: Demand[];
  setUpSeconds: number;
  /** A scratch file has been written throughout by the time that this resolves. */
  open(bench: Workbench): Promise<DataFile & { close(): void }>;
}

type DriveRequest = Omit<StorageRequest, "path"> & {
  path?: string | undefined;
  engine?: Engine | undefined;
  cpuNode?: number | undefined;
};

function locate({ path, engine, ...request }: DriveRequest, machine: Machine): { storage: Storage; engine: Engine } {
  const at = (where: string): ReturnType<typeof locate> => ({
    storage: machine.findStorage({ ...request, path: where }),
    engine: machine.chooseEngine(engine),
  });
  if (path !== undefined) return at(path);
  const largest = Math.max(...request.blockSizes);
  if (request.bytes !== "auto" && request.bytes < largest)
    throw new InputError(
      `${formatSize(request.bytes)} is less than one block of ${formatSize(largest)}. Use more data, or smaller blocks.`,
    );
  const reasons = [];
  for (const folder of DEFAULT_FOLDERS) {
    try {
      return at(folder);
    } catch (error) {
      if (!(error instanceof PmonError)) throw error;
      reasons.push(error);
    }
  }
  for (const reason of reasons) if (reason instanceof FullDiskError) throw reason;
  throw new Skipped(elementAt(reasons, 0).message);
}

export function planDrive(wanted: DriveRequest, machine: Machine): PlannedDrive {
  const { topology } = machine;
  const { storage, engine } = locate(wanted, machine);
  const { kind, path, bytes, disks } = storage.describe();
  const nodes = unique(disks.flatMap(({ functions }) => functions.map(({ node }) => node)));
  const node = nodes.length === 1 ? (nodes[0] ?? undefined) : undefined;
  const sockets =
    node === undefined ? unique(topology.cpus.map(({ socket }) => socket)) : homeOfNode(topology, node).sockets;
  const nearby = cpuNodes(topology).find((cpuNode) => cpuNode === node);
  const cpu = elementAt(chooseCpus(onNode(topology, wanted.cpuNode ?? nearby), 1), 0);
  const shape = { engine, pattern: "sequential", blockBytes: MiB, queueDepth: 4 } as const;
  const fill = kind === "scratch" ? layOutDma(findDmaKernel("dma-from-host"), cpu, undefined, shape) : undefined;
  return {
    storage,
    engine,
    cpu,
    place: { socket: sockets.length === 1 ? (sockets[0] ?? null) : null, disks: disks.length },
    demands: fill ? [fill] : [],
    setUpSeconds: fill ? (bytes * UNIT_COSTS.scratchGB) / 1e9 : 0,
    async open(bench) {
      const file = { ...storage.open(), bytes, name: fill ? `the scratch file in ${path}` : path };
      try {
        if (fill) await (await DmaWorkload.prepare(bench, fill, file)).runWhole();
        file.settle();
        return file;
      } catch (error) {
        file.close();
        throw error;
      }
    },
  };
}
