import {
  PLATFORMS,
  type Platform,
  type Pmu,
  type Published,
  type Topology,
  detectPlatform,
  nameDiscovered,
  placePmus,
  unique,
} from "@pmon-bench/pmon-core";
import { readProcessor } from "../host/processor.js";
import { SystemFiles } from "../host/system-files.js";
import { readTopology } from "../host/topology.js";
import { readPmus } from "./read-pmus.js";
import { type PerfSyscalls, linuxSyscalls } from "./syscalls.js";

/** All that counting needs to know of a host. */
export interface PerfHost {
  files: SystemFiles;
  topology: Topology;
  pmus: Pmu[];
  platform?: Platform | undefined;
  published?: Published | undefined;
  /** Null for a copy of another host's files, where nothing can be opened. */
  syscalls: PerfSyscalls | null;
}

export function inspectHost(root = "/", platforms = PLATFORMS): PerfHost {
  const files = new SystemFiles(root);
  const topology = readTopology(files);
  const pmus = readPmus(files);
  const platform = detectPlatform(
    readProcessor(files),
    pmus.map(({ name }) => name),
    platforms,
  );
  return {
    files,
    topology,
    pmus: placePmus(nameDiscovered(pmus, platform), topology.cpus),
    platform,
    syscalls: files.isLive ? linuxSyscalls : null,
  };
}

export function readParanoid(files: SystemFiles): number | undefined {
  return files.number("proc/sys/kernel/perf_event_paranoid");
}

export function platformOf({ platform }: PerfHost): string | null {
  return platform?.name ?? null;
}

export function socketsOf({ topology }: PerfHost): number[] {
  return unique(topology.cpus.flatMap(({ socket }) => socket ?? [])).sort((a, b) => a - b);
}
