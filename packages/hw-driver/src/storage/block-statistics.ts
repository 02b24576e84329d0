import { basename, join } from "node:path";
import { BLOCK_EVENTS, type Count, type Counters, HostError, SECTOR_BYTES } from "@pmon-bench/pmon-core";
import type { SystemFiles } from "../host/system-files.js";
import { allDiskFolders, wholeDisk } from "./block-devices.js";

/** Where to read how many sectors have been read and written. */
export interface SectorSource {
  name: string;
  read(): [read: string | undefined, written: string | undefined];
}

function deviceSource(files: SystemFiles, folder: string): SectorSource {
  return {
    name: basename(folder),
    read() {
      const fields = files.text(join(folder, "stat"))?.split(/\s+/);
      return [fields?.[2], fields?.[6]];
    },
  };
}

function processSource(files: SystemFiles): SectorSource {
  return {
    name: "process",
    read() {
      const fields = files.fields("proc/self/io");
      const sectors = (name: string): string | undefined =>
        fields.has(name) ? String(BigInt(fields.get(name) ?? "") / BigInt(SECTOR_BYTES)) : undefined;
      return [sectors("read_bytes"), sectors("write_bytes")];
    },
  };
}

/** With iostats off, a device's statistics do not advance. */
function keepsStatistics(files: SystemFiles, folder: string): boolean {
  const disk = wholeDisk(files, folder);
  // Stacked devices that always count show iostats as 0 on older kernels.
  const stacked = files.list(join(disk, "slaves")).length > 0 || disk.includes("/nvme-subsystem/");
  const counted = deviceSource(files, folder).read()[0] ?? "0";
  return stacked
    ? counted !== "0"
    : files.number(join(disk, "queue/iostats")) !== 0 && files.text(join(folder, "stat")) !== undefined;
}

/** A device's own statistics, or failing those what Linux has sent to any device for this process. */
export function sourceFor(files: SystemFiles, folder: string | undefined): SectorSource | undefined {
  if (folder !== undefined && keepsStatistics(files, folder)) return deviceSource(files, folder);
  return processSource(files).read()[0] === undefined ? undefined : processSource(files);
}

export function allDiskSources(files: SystemFiles): SectorSource[] {
  const folders = allDiskFolders(files);
  const silent = folders.find((folder) => !keepsStatistics(files, folder));
  if (folders.length === 0) throw new HostError("Cannot count block events: /sys/block lists no disk. Mount sysfs.");
  if (silent !== undefined)
    throw new HostError(
      `Cannot count block events: ${basename(silent)} keeps no statistics. Write 1 to /${silent}/queue/iostats.`,
    );
  return folders.map((folder) => deviceSource(files, folder));
}

export function blockCounters(
  sources: readonly SectorSource[],
  events: readonly string[] = Object.values(BLOCK_EVENTS),
): Counters {
  const read = (): Count[] => {
    const now = process.hrtime.bigint().toString();
    return sources.flatMap((source) => {
      const [sectorsRead, sectorsWritten] = source.read();
      return events.map((event) => {
        const count = event === BLOCK_EVENTS.read ? sectorsRead : sectorsWritten;
        if (count === undefined)
          throw new HostError(`The statistics of ${source.name} are gone. Was the drive removed?`);
        return { event, pmu: source.name, cpu: null, socket: null, count, enabledNs: now, runningNs: now };
      });
    });
  };
  return { read, close: () => undefined };
}
