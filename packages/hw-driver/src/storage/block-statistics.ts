import { basename, join } from "node:path";
import { BLOCK_EVENTS, type Count, type Counters, HostError, SECTOR_BYTES } from "@pmon-bench/pmon-core";
import type { SystemFiles } from "../host/system-files.js";
import { allDiskFolders, isMultipath, pathFolders, wholeDisk } from "./block-devices.js";

/** Where to read how many sectors have been read and written. */
export interface SectorSource {
  name: string;
  read(): [read: string | undefined, written: string | undefined];
}

const STAT_FIELDS = { read: 2, written: 6 };

function statOf(files: SystemFiles, folder: string): string[] {
  return files.text(join(folder, "stat"))?.split(/\s+/) ?? [];
}

/** The sum of some devices' statistics, under the name of the one that they serve. */
function deviceSource(files: SystemFiles, folder: string, counting: readonly string[]): SectorSource {
  return {
    name: basename(folder),
    read() {
      const stats = counting.map((device) => statOf(files, device));
      const total = (field: number): string | undefined => {
        const counts = stats.flatMap((stat) => stat[field] ?? []);
        if (counts.length < stats.length) return undefined;
        return String(counts.reduce((sum, count) => sum + BigInt(count), 0n));
      };
      return [total(STAT_FIELDS.read), total(STAT_FIELDS.written)];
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

/** Linux reads a disk's partition table when it appears, so one that shows no reads does not count them. */
function hasCounted(files: SystemFiles, folder: string): boolean {
  return (statOf(files, folder)[STAT_FIELDS.read] ?? "0") !== "0";
}

/** With iostats off, a device's statistics do not advance. */
function isSwitchedOff(files: SystemFiles, folder: string): boolean {
  return files.number(join(wholeDisk(files, folder), "queue/iostats")) === 0;
}

function keepsStatistics(files: SystemFiles, folder: string): boolean {
  // Stacked devices that always count show iostats as 0 on older kernels.
  if (files.list(join(wholeDisk(files, folder), "slaves")).length > 0) return hasCounted(files, folder);
  return !isSwitchedOff(files, folder) && statOf(files, folder).length > STAT_FIELDS.written;
}

/**
 * The devices whose statistics hold a device's I/O exactly once. Up to Linux 6.1 only the paths of a multipath namespace
 * count. Later the namespace counts too, and outlives any path. Its partitions never count.
 */
function countingFolders(files: SystemFiles, folder: string): string[] {
  const disk = wholeDisk(files, folder);
  if (!isMultipath(disk)) return [folder];
  return hasCounted(files, disk) && !isSwitchedOff(files, disk) ? [disk] : pathFolders(files, disk);
}

function ownSource(files: SystemFiles, folder: string): SectorSource | undefined {
  const counting = countingFolders(files, folder);
  const counts = counting.length > 0 && counting.every((device) => keepsStatistics(files, device));
  return counts ? deviceSource(files, folder, counting) : undefined;
}

/** A device's own statistics, or failing those what Linux has sent to any device for this process. */
export function sourceFor(files: SystemFiles, folder: string | undefined): SectorSource | undefined {
  const own = folder === undefined ? undefined : ownSource(files, folder);
  return own ?? (processSource(files).read()[0] === undefined ? undefined : processSource(files));
}

function whySilent(files: SystemFiles, disk: string): string {
  const switches = countingFolders(files, disk)
    .filter((device) => isSwitchedOff(files, device))
    .map((device) => `/sys/block/${basename(device)}/queue/iostats`);
  return switches.length > 0
    ? `${basename(disk)} has its I/O statistics switched off. Run \`echo 1 | sudo tee ${switches.join(" ")}\`.`
    : `${basename(disk)} shows no I/O statistics. Check that it is connected, and that /sys/block is readable.`;
}

/** One warning for each disk that `allDiskSources` leaves out. */
export function silentDiskWarnings(files: SystemFiles): string[] {
  return allDiskFolders(files)
    .filter((disk) => !ownSource(files, disk))
    .map((disk) => `Block events leave out one disk: ${whySilent(files, disk)}`);
}

/** The disks that keep statistics. */
export function allDiskSources(files: SystemFiles): SectorSource[] {
  const disks = allDiskFolders(files);
  if (disks.length === 0) throw new HostError("Cannot count block events: /sys/block lists no disk. Mount sysfs.");
  const sources = disks.flatMap((disk) => ownSource(files, disk) ?? []);
  if (sources.length > 0) return sources;
  throw new HostError(`Cannot count block events: ${disks.map((disk) => whySilent(files, disk)).join(" ")}`);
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
