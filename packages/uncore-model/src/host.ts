import { GiB, type Host, LINE_BYTES, UNKNOWN_SETTINGS } from "@pmon-bench/pmon-core";
import { CORES_PER_SOCKET, L1_LINES, L2_LINES, LLC_LINES, SOCKETS } from "./design.js";

const NODE_BYTES = 16 * GiB;
/** The total memory that benchmark kernels may map. */
export const MOST_MAPPED_BYTES = 14 * GiB;

const sockets = Array.from({ length: SOCKETS }, (_, socket) => ({
  socket,
  cpuIds: Array.from({ length: CORES_PER_SOCKET }, (_unused, core) => socket * CORES_PER_SOCKET + core),
}));
const allCpuIds = sockets.flatMap(({ cpuIds }) => cpuIds);

/** The model as a run file describes it. */
export const MODEL_HOST: Host = {
  name: "the E5-2680 model",
  kernel: null,
  processor: { name: "Simulated Xeon E5-2680", vendor: "GenuineIntel", family: 6, model: 45, stepping: 7 },
  platform: "snbep",
  virtual: false,
  memoryBytes: SOCKETS * NODE_BYTES,
  topology: {
    cpus: sockets.flatMap(({ socket, cpuIds }) => cpuIds.map((id) => ({ id, socket, core: id, node: socket }))),
    allowedCpus: allCpuIds,
    nodes: sockets.map(({ socket, cpuIds: cpus }) => ({
      id: socket,
      cpus,
      memoryBytes: NODE_BYTES,
      distances: sockets.map((other) => (other.socket === socket ? 10 : 20)),
    })),
    allowedNodes: sockets.map(({ socket }) => socket),
    caches: [
      ...allCpuIds.map((id) => ({ level: 1, bytes: L1_LINES * LINE_BYTES, cpus: [id] })),
      ...allCpuIds.map((id) => ({ level: 2, bytes: L2_LINES * LINE_BYTES, cpus: [id] })),
      ...sockets.map(({ cpuIds: cpus }) => ({ level: 3, bytes: LLC_LINES * LINE_BYTES, cpus })),
    ],
  },
  settings: UNKNOWN_SETTINGS,
  pmus: [],
  uncore: { name: "Modelled counters", available: true, detail: "Simulated by pmon's model.", remedy: null },
};
