import { type Storage, type StorageRequest, SystemFiles } from "@pmon-bench/hw-driver";
import { KiB, MiB, WIDEST_RULES, elementAt, findPlatform } from "@pmon-bench/pmon-core";
import { type Agent, MODEL_HOST, MOST_MAPPED_BYTES, type ModelOptions, UncoreModel } from "@pmon-bench/uncore-model";
import type { Machine } from "@pmon-bench/workloads";
import type { Resources } from "../runner/resources.js";
import { DRIVE_SOCKET, SimulatedPool, TIME_SCALE } from "./simulated-pool.js";

function simulatedMachine(model: UncoreModel): Machine {
  const regions: Agent["region"][] = [];
  const regionOf = (id: number): Agent["region"] => elementAt(regions, id);
  return {
    pageBytes: 4 * KiB,
    hugePageBytes: null,
    hasMemoryPolicy: false,
    variants: () => [{ name: "simulated", isa: "avx", streams: 1, prefetch: "none" }],
    map: (bytes) => regions.push(model.memory.map(bytes)) - 1,
    unmap: (id) => model.memory.unmap(regionOf(id)),
    bind(id, nodes) {
      regionOf(id).nodes = nodes;
      return 0;
    },
    locate: (id, offsets) => Int32Array.from(offsets, (offset) => regionOf(id).nodeAt(offset)),
    hugeBytesIn: () => 0,
    startPool: () => Promise.resolve(new SimulatedPool(model, regionOf)),
    sleep(seconds) {
      model.run([], Math.ceil(seconds * 1e9 * TIME_SCALE));
      return Promise.resolve();
    },
  };
}

/** No path is ever opened. */
function simulatedStorage({ blockSizes }: StorageRequest): Storage {
  const link = { gigatransfersPerSecond: 8, lanes: 4 };
  const functions = [{ address: "0000:04:00.0", node: DRIVE_SOCKET, link, deviceLink: link, slotLink: link }];
  return {
    describe: () => ({
      path: "the model's drive",
      kind: "scratch",
      bytes: Math.max(MiB, ...blockSizes),
      fileSystem: null,
      device: null,
      disks: [{ name: "simulated", virtual: false, functions }],
    }),
    sectors: undefined,
    open: () => ({ fd: -1, settle: () => undefined, close: () => undefined }),
  };
}

/** The model in place of a server. It needs nothing of this host, not even the native addons. */
export function modelResources(options: ModelOptions = {}): Resources {
  const model = new UncoreModel(options);
  const { topology, uncore } = MODEL_HOST;
  const platform = findPlatform(MODEL_HOST.platform);
  const host = { files: new SystemFiles("/dev/null"), topology, pmus: [], syscalls: null };
  return {
    source: "simulated",
    target: { host, backend: "direct", force: false, uncore, model: { port: model, layout: model.layout } },
    machine: simulatedMachine(model),
    topology,
    limits: [{ description: "that the model can map", availableBytes: MOST_MAPPED_BYTES, node: null }],
    rules: platform?.rules ?? WIDEST_RULES,
    peaks: platform?.peaks,
    describe: () => MODEL_HOST,
    findStorage: simulatedStorage,
    chooseEngine: (wanted) => wanted ?? "io_uring",
  };
}
