import { type Storage, type StorageRequest, SystemFiles } from "@pmon-bench/hw-driver";
import { KiB, MiB, type TrafficRules, WIDEST_RULES, elementAt, findPlatform } from "@pmon-bench/pmon-core";
import {
  type Agent,
  type Behaviour,
  MODEL_HOST,
  MOST_MAPPED_BYTES,
  type ModelOptions,
  UncoreModel,
} from "@pmon-bench/uncore-model";
import type { KernelRuntime } from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { DRIVE_SOCKET, SimulatedPool, TIME_SCALE } from "./simulated-pool.js";

function simulatedRuntime(model: UncoreModel): KernelRuntime {
  const regions: Agent["region"][] = [];
  const regionOf = (id: number): Agent["region"] => elementAt(regions, id);
  return {
    pageBytes: 4 * KiB,
    hugePageBytes: null,
    movableNodes: [],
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

/** Where a rule leaves a range, the model lies well inside it, so that neither end can be relied on. */
function behaviourUnder({ writeAllocate, directoryWrites, ddio }: TrafficRules): Partial<Behaviour> {
  return {
    evadedAllocates: { always: 0, sometimes: 0.6, seldom: 0.9 }[writeAllocate],
    directoryWrites: directoryWrites ? 0.5 : 0,
    ddio,
  };
}

/**
 * The model in place of a server. It needs nothing of this host, not even the native addons. With `rules`, it moves data
 * as another platform does, and keeps its own counters.
 */
export function modelMachine(options: ModelOptions & { rules?: TrafficRules | undefined } = {}): Machine {
  const platform = findPlatform(MODEL_HOST.platform);
  const rules = options.rules ?? platform?.rules ?? WIDEST_RULES;
  const model = new UncoreModel({ ...options, behaviour: { ...behaviourUnder(rules), ...options.behaviour } });
  const { topology, uncore } = MODEL_HOST;
  const host = { files: new SystemFiles("/dev/null"), topology, pmus: [], syscalls: null };
  return {
    source: "simulated",
    target: { host, backend: "direct", force: false, uncore, model: { port: model, layout: model.layout } },
    runtime: simulatedRuntime(model),
    topology,
    limits: [{ description: "that the model can map", availableBytes: MOST_MAPPED_BYTES, node: null }],
    rules,
    peaks: platform?.peaks,
    describe: () => MODEL_HOST,
    findStorage: simulatedStorage,
    chooseEngine: (wanted) => wanted ?? "io_uring",
  };
}
