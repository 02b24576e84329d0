import { type Pmu, type Topology, detectPlatform, unique } from "@pmon-bench/pmon-core";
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
  /** Null for a copy of another host's files, where nothing can be opened. */
  syscalls: PerfSyscalls | null;
}

export function inspectHost(root = "/"): PerfHost {
  const files = new SystemFiles(root);
  return { files, topology: readTopology(files), pmus: readPmus(files), syscalls: files.isLive ? linuxSyscalls : null };
}

export function readParanoid(files: SystemFiles): number | undefined {
  return files.number("proc/sys/kernel/perf_event_paranoid");
}

export function platformOf({ files, pmus }: PerfHost): string | null {
  return (
    detectPlatform(
      readProcessor(files),
      pmus.map(({ name }) => name),
    )?.name ?? null
  );
}

export function socketsOf({ topology }: PerfHost): number[] {
  return unique(topology.cpus.flatMap(({ socket }) => socket ?? [])).sort((a, b) => a - b);
}
