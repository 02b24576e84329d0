import {
  type Box,
  type BoxType,
  HostError,
  type Location,
  MiB,
  NODE_MAP,
  QPI_RATE,
  type RegisterPort,
  SNBEP,
  type UncoreLayout,
  boxName,
  unique,
} from "@pmon-bench/pmon-core";
import { type PciFunction, hasExtendedSpace, intelFunctions } from "../host/pci.js";
import { type PerfHost, platformOf, socketsOf } from "../perf/perf-host.js";

const SLICE_BYTES = 2.5 * MiB;

interface UncoreBus {
  socket: number;
  nodeId: number;
  functions: PciFunction[];
}

const pciAt = ({ address }: PciFunction): Location => ({ kind: "pci", device: address });

/** The BIOS picks each socket's bus number, so the bus itself must be asked whose it is. */
function findUncoreBuses(host: PerfHost, port: RegisterPort): UncoreBus[] {
  const functions = intelFunctions(host.files);
  const buses = functions
    .filter(({ deviceId }) => deviceId === NODE_MAP.deviceId)
    .map((map) => {
      const nodeId = Number(port.read(pciAt(map), NODE_MAP.nodeId) & 7n);
      const packages = port.read(pciAt(map), NODE_MAP.packages);
      const socket = [0, 1, 2, 3, 4, 5, 6, 7].findIndex(
        (index) => Number((packages >> BigInt(3 * index)) & 7n) === nodeId,
      );
      return { socket, nodeId, functions: functions.filter(({ bus }) => bus === map.bus) };
    });
  if (buses.some(({ socket }) => socket < 0) || unique(buses.map(({ socket }) => socket)).length < buses.length) {
    throw new HostError(
      "The uncore's PCI buses do not say which socket each belongs to. Update the BIOS, or use --backend perf.",
    );
  }
  return buses;
}

/** There is one CBo for each slice of the cache, also where the BIOS has switched the slice's core off. */
function sliceCount({ topology }: PerfHost, cpus: readonly number[], cores: number, most: number): number {
  const slices =
    (topology.caches.find((cache) => cache.level === 3 && cache.cpus.some((cpu) => cpus.includes(cpu)))?.bytes ?? 0) /
    SLICE_BYTES;
  return Math.min(most, Number.isInteger(slices) && slices > 0 ? slices : cores);
}

function msrBoxes(host: PerfHost, type: BoxType, socket: number): Box[] {
  const own = host.topology.cpus.filter((cpu) => cpu.socket === socket);
  const cpus = own.map(({ id }) => id);
  const location: Location = { kind: "msr", cpu: Math.min(...cpus) };
  const length = sliceCount(host, cpus, unique(own.map(({ core }) => core)).length, type.mostPerSocket);
  return Array.from({ length }, (_, index) => ({
    type,
    name: boxName(type, index),
    index,
    socket,
    location,
    filterLocation: location,
  }));
}

function pciBoxes(host: PerfHost, type: BoxType, { socket, functions }: UncoreBus): Box[] {
  const { access } = type;
  if (access.kind !== "pci") return [];
  const find = (id: number | undefined): PciFunction | undefined => functions.find(({ deviceId }) => deviceId === id);
  return access.deviceIds.flatMap((id, index) => {
    const [counters, filters] = [find(id), find(access.filterDeviceIds?.[index])];
    if (!counters) return [];
    const elsewhere = filters && hasExtendedSpace(host.files, filters) ? pciAt(filters) : null;
    const location = pciAt(counters);
    return {
      type,
      name: boxName(type, index),
      index,
      socket,
      location,
      filterLocation: access.filterDeviceIds ? elsewhere : location,
    };
  });
}

/** Finds the boxes that exist. It only reads. A box that the BIOS hides is left out. */
export function discoverLayout(host: PerfHost, port: RegisterPort): UncoreLayout {
  // On any other model these addresses are other registers, and writing them could harm the machine.
  if (platformOf(host) !== SNBEP.platform) {
    throw new HostError(
      "The direct backend knows only the Xeon E5-2600 (family 6, model 45), and this host is none. Use --backend perf.",
    );
  }
  const buses = findUncoreBuses(host, port);
  const sockets = socketsOf(host);
  const boxes = SNBEP.boxes.flatMap((type) =>
    type.access.kind === "msr"
      ? sockets.flatMap((socket) => msrBoxes(host, type, socket))
      : buses.flatMap((bus) => pciBoxes(host, type, bus)),
  );
  const nodeIds = new Map([
    ...sockets.map((socket) => [socket, socket] as const),
    ...buses.map(({ socket, nodeId }) => [socket, nodeId] as const),
  ]);
  const cores = host.topology.cpus.flatMap(({ id, core, socket }) =>
    id === core && socket !== null ? [{ cpu: id, socket }] : [],
  );
  return { boxes, nodeIds, cores };
}

export interface QpiLink {
  socket: number;
  port: number;
  /** Null if the link is down or reports no known rate. */
  gigatransfersPerSecond: number | null;
}

export function readQpiLinks(host: PerfHost, registers: RegisterPort): QpiLink[] {
  return findUncoreBuses(host, registers).flatMap(({ socket, functions }) =>
    QPI_RATE.deviceIds.flatMap((id, port) => {
      const link = functions.find(({ deviceId }) => deviceId === id);
      if (!link) return [];
      const code = Number(registers.read(pciAt(link), QPI_RATE.address) & 7n);
      return { socket, port, gigatransfersPerSecond: code >= 2 ? (40 + 8 * code) / 10 : null };
    }),
  );
}
