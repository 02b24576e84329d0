import {
  type Box,
  type BoxType,
  type Catalogue,
  HostError,
  type Location,
  type RegisterPort,
  type UncoreLayout,
  boxName,
  registerPlatformFor,
  unique,
} from "@pmon-bench/pmon-core";
import { type PciFunction, hasExtendedSpace, intelFunctions } from "../host/pci.js";
import { type PerfHost, socketsOf } from "../perf/perf-host.js";

interface UncoreBus {
  socket: number;
  nodeId: number;
  functions: PciFunction[];
}

const pciAt = ({ address }: PciFunction): Location => ({ kind: "pci", device: address });

/** On any other processor the same addresses are other registers, and writing them could harm the machine. */
export function catalogueOf({ platform }: PerfHost): Catalogue {
  if (platform?.catalogue) return platform.catalogue;
  throw new HostError(
    `The direct backend knows only the ${registerPlatformFor().title}, and this host has another processor. Use --backend perf.`,
  );
}

/** The BIOS picks each socket's bus number, so the socket has to be read from a register on that bus. */
function findUncoreBuses(host: PerfHost, port: RegisterPort): UncoreBus[] {
  const { nodeMap } = catalogueOf(host).facts;
  const functions = intelFunctions(host.files);
  const buses = functions
    .filter(({ deviceId }) => deviceId === nodeMap.deviceId)
    .map((map) => {
      const nodeId = Number(port.read(pciAt(map), nodeMap.nodeId) & 7n);
      const packages = port.read(pciAt(map), nodeMap.packages);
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

/** There is one CBo for each LLC slice, also where the BIOS has switched the slice's core off. */
function sliceCount(host: PerfHost, cpus: readonly number[], cores: number, most: number): number {
  const slices =
    (host.topology.caches.find((cache) => cache.level === 3 && cache.cpus.some((cpu) => cpus.includes(cpu)))?.bytes ??
      0) / catalogueOf(host).facts.sliceBytes;
  return Math.min(most, Number.isInteger(slices) && slices > 0 ? slices : cores);
}

function msrBoxes(host: PerfHost, type: BoxType, socket: number): Box[] {
  const onSocket = host.topology.cpus.filter((cpu) => cpu.socket === socket);
  const cpus = onSocket.map(({ id }) => id);
  const location: Location = { kind: "msr", cpu: Math.min(...cpus) };
  const length = sliceCount(host, cpus, unique(onSocket.map(({ core }) => core)).length, type.mostPerSocket);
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
  const catalogue = catalogueOf(host);
  const buses = findUncoreBuses(host, port);
  const sockets = socketsOf(host);
  const boxes = catalogue.boxes.flatMap((type) =>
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
  const { linkRate } = catalogueOf(host).facts;
  return findUncoreBuses(host, registers).flatMap(({ socket, functions }) =>
    linkRate.deviceIds.flatMap((id, port) => {
      const link = functions.find(({ deviceId }) => deviceId === id);
      if (!link) return [];
      const code = Number(registers.read(pciAt(link), linkRate.address) & 7n);
      return { socket, port, gigatransfersPerSecond: code >= 2 ? (40 + 8 * code) / 10 : null };
    }),
  );
}
