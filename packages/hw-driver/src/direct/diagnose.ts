import {
  type BoxType,
  type Capability,
  HostError,
  type RegisterPort,
  type UncoreLayout,
  groupBy,
} from "@pmon-bench/pmon-core";
import type { PerfHost } from "../perf/perf-host.js";
import { censusOf, unevenBoxWarnings } from "../perf/uneven-boxes.js";
import { type QpiLink, catalogueOf, discoverLayout, readQpiLinks } from "./discover.js";
import { withPort } from "./file-port.js";

function describeBoxes({ boxes }: UncoreLayout, types: readonly BoxType[]): string {
  const sockets = [...groupBy(boxes, ({ socket }) => socket)].map(([socket, onSocket]) => {
    const counts = types.map((type) => `${onSocket.filter((box) => box.type === type).length || "no"} ${type.name}`);
    return `Socket ${socket}: ${counts.join(", ")}.`;
  });
  return sockets.join(" ");
}

/** Whether the direct backend can reach the boxes. It only reads. */
export function diagnoseDirect(host: PerfHost): Capability {
  const name = "Direct register access";
  try {
    const layout = withPort(host.files, (port) => {
      const found = discoverLayout(host, port);
      for (const { location, type } of found.boxes) port.read(location, type.counters.control);
      return found;
    });
    const places = layout.boxes.map(({ name: pmu, socket }) => ({ pmu, cpu: null, socket }));
    const warnings = unevenBoxWarnings(censusOf(places, host), host);
    const detail = describeBoxes(layout, catalogueOf(host).boxes);
    return { name, available: true, detail, remedy: null, ...(warnings.length > 0 && { warnings }) };
  } catch (error) {
    if (error instanceof HostError) return { name, available: false, detail: error.message, remedy: null };
    throw error;
  }
}

/** Null on a platform without register definitions, and without root. */
function tryReading<Result>(host: PerfHost, read: (host: PerfHost, port: RegisterPort) => Result): Result | null {
  try {
    return host.platform?.catalogue ? withPort(host.files, (port) => read(host, port)) : null;
  } catch (error) {
    if (error instanceof HostError) return null;
    throw error;
  }
}

export function qpiLinksOf(host: PerfHost): QpiLink[] | null {
  return tryReading(host, readQpiLinks);
}

export function layoutOf(host: PerfHost): UncoreLayout | null {
  return tryReading(host, discoverLayout);
}
