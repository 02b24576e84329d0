import {
  type Capability,
  HostError,
  type RegisterPort,
  SNBEP,
  type UncoreLayout,
  groupBy,
} from "@pmon-bench/pmon-core";
import { type PerfHost, platformOf } from "../perf/perf-host.js";
import { type QpiLink, discoverLayout, readQpiLinks } from "./discover.js";
import { withPort } from "./file-port.js";

function describeBoxes({ boxes }: UncoreLayout): string {
  const sockets = [...groupBy(boxes, ({ socket }) => socket)].map(([socket, own]) => {
    const counts = SNBEP.boxes.map((type) => `${own.filter((box) => box.type === type).length || "no"} ${type.name}`);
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
    return { name, available: true, detail: describeBoxes(layout), remedy: null };
  } catch (error) {
    if (error instanceof HostError) return { name, available: false, detail: error.message, remedy: null };
    throw error;
  }
}

/** Null on other processors, and without root. */
function tryReading<Result>(host: PerfHost, read: (host: PerfHost, port: RegisterPort) => Result): Result | null {
  try {
    return platformOf(host) === SNBEP.platform ? withPort(host.files, (port) => read(host, port)) : null;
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
