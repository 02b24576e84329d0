import { type BigIntStats, closeSync, fsyncSync, ftruncateSync, realpathSync, statSync, statfsSync } from "node:fs";
import { basename, join } from "node:path";
import {
  type Drive,
  HostError,
  InputError,
  MiB,
  SECTOR_BYTES,
  errorCode,
  fileFailure,
  formatSize,
} from "@pmon-bench/pmon-core";
import type { SystemFiles } from "../host/system-files.js";
import { blockFolder, disksUnder, wholeDisk } from "./block-devices.js";
import { type SectorSource, sourceFor } from "./block-statistics.js";
import { missingData } from "./extents.js";
import { mountOf } from "./mounts.js";
import { openExisting, openScratch } from "./open-files.js";

export interface StorageRequest {
  /** A folder for a scratch file, or a file or block device to read. */
  path: string;
  bytes: number | "auto";
  writes: boolean;
  blockSizes: readonly number[];
}

/** A file or block device that DMA kernels read or write. */
export interface Storage {
  /** Read afresh each time, since a link may slow down while idle. */
  describe(): Drive;
  sectors: SectorSource | undefined;
  /** A scratch file is all holes until it has been written. `settle` then flushes it, and checks that it has none. */
  open(): { fd: number; settle(): void; close(): void };
}

export class FullDiskError extends HostError {}

const AUTO_SCRATCH_BYTES = 256 * MiB;
const IN_MEMORY = ["tmpfs", "ramfs", "devtmpfs", "hugetlbfs", "rootfs"];
const OTHER_PATH = "Give the path of a folder on a drive.";

/** `major:minor`, from the way that the C library packs them. */
function numbersOf(device: bigint): string {
  return `${((device >> 8n) & 0xfffn) | ((device >> 32n) & 0xfffff000n)}:${(device & 0xffn) | ((device >> 12n) & 0xffffff00n)}`;
}

function examine(wanted: string, writes: boolean): { path: string; stats: BigIntStats; kind: Drive["kind"] } {
  let path, stats;
  try {
    path = realpathSync.native(wanted);
    stats = statSync(path, { bigint: true });
  } catch (error) {
    throw new InputError(
      `Cannot use ${wanted}: ${fileFailure(error)}. Give a folder, or a file or block device to read.`,
    );
  }
  const kind = stats.isDirectory() ? "scratch" : stats.isFile() ? "file" : stats.isBlockDevice() ? "device" : undefined;
  if (!kind) throw new InputError(`${wanted} is no folder, file or block device. ${OTHER_PATH}`);
  if (writes && kind !== "scratch") {
    throw new InputError(
      `dma-from-host writes, and pmon never writes to an existing ${kind} such as ${wanted}. Give a folder, and it will make a scratch file there.`,
    );
  }
  return { path, stats, kind };
}

function scratchBytes(folder: string, { bytes: wanted, blockSizes }: StorageRequest): number {
  const { bavail, bsize } = statfsSync(folder);
  const free = bavail * bsize;
  const auto = Math.max(...blockSizes, Math.min(AUTO_SCRATCH_BYTES, Math.floor(free / 4 / MiB) * MiB));
  const bytes = Math.ceil((wanted === "auto" ? auto : wanted) / MiB) * MiB;
  if (bytes <= free) return bytes;
  throw new FullDiskError(
    `The disk is too full for a scratch file of ${formatSize(bytes)}: ${folder} has ${formatSize(free)} free. Free some space, ask for a smaller size, or give another path.`,
  );
}

function existingBytes(path: string, whole: number, wanted: number | "auto"): number {
  if (wanted !== "auto" && wanted > whole)
    throw new InputError(
      `${path} holds ${formatSize(whole)}, less than the ${formatSize(wanted)} asked for. Leave the size out.`,
    );
  return wanted === "auto" ? whole : wanted;
}

function settleScratch(fd: number, folder: string, bytes: number): void {
  try {
    fsyncSync(fd);
  } catch (error) {
    throw new HostError(`Cannot write the scratch file in ${folder}: ${fileFailure(error)}. ${OTHER_PATH}`);
  }
  const missing = missingData(fd, bytes);
  if (missing !== undefined)
    throw new HostError(
      `The scratch file in ${folder} has ${missing}, so its file system does not keep data as it is written. ${OTHER_PATH}`,
    );
}

function openChecked(path: string, kind: Drive["kind"], bytes: number): ReturnType<Storage["open"]> {
  let fd: number | undefined;
  try {
    const opened = (fd = kind === "scratch" ? openScratch(path) : openExisting(path));
    // Writes that lengthen a file wait for each other.
    if (kind === "scratch") ftruncateSync(fd, bytes);
    const missing = kind === "file" ? missingData(fd, bytes) : undefined;
    if (missing === undefined)
      return {
        fd,
        settle: () => (kind === "scratch" ? settleScratch(opened, path, bytes) : undefined),
        close: () => closeSync(opened),
      };
    throw new InputError(
      `${path} has ${missing}, and reading those moves no data from the drive. Give a folder, or a file that is written throughout.`,
    );
  } catch (error) {
    if (fd !== undefined) closeSync(fd);
    if (error instanceof InputError) throw error;
    const cause = errorCode(error) === "EINVAL" ? "its file system has no direct I/O" : fileFailure(error);
    throw new HostError(
      `Cannot ${kind === "scratch" ? "make a scratch file in" : "read"} ${path}: ${cause}. ${OTHER_PATH}`,
    );
  }
}

/** Checks that a path is usable for DMA before a long run starts. It writes no data. */
export function findStorage(files: SystemFiles, request: StorageRequest): Storage {
  const { path, stats, kind } = examine(request.path, request.writes);
  const mount = kind === "device" ? undefined : mountOf(files, path);
  if (mount && IN_MEMORY.includes(mount.type))
    throw new InputError(
      `${path} is on ${mount.type}, which lives in memory, so no device would move its data. ${OTHER_PATH}`,
    );
  // btrfs gives its files a device number that no block device has.
  const source = mount?.source.startsWith("/dev/")
    ? statSync(mount.source, { bigint: true, throwIfNoEntry: false })
    : undefined;
  const folder =
    blockFolder(files, numbersOf(kind === "device" ? stats.rdev : stats.dev)) ??
    (source && blockFolder(files, numbersOf(source.rdev)));

  const whole = kind === "device" ? SECTOR_BYTES * (files.number(join(folder ?? "", "size")) ?? 0) : Number(stats.size);
  const bytes = kind === "scratch" ? scratchBytes(path, request) : existingBytes(path, whole, request.bytes);
  const sector = folder && files.number(join(wholeDisk(files, folder), "queue/logical_block_size"));
  for (const block of request.blockSizes) {
    if (block > bytes)
      throw new InputError(
        `${formatSize(bytes)} of ${path} is less than one block of ${formatSize(block)}. Use more data, or smaller blocks.`,
      );
    if (sector && block % sector !== 0)
      throw new HostError(
        `The drive under ${path} has sectors of ${formatSize(sector)}. Make the block size a multiple of that.`,
      );
  }
  openChecked(path, kind, bytes).close();
  return {
    describe: () => ({
      path,
      kind,
      bytes,
      fileSystem: mount?.type ?? null,
      device: folder === undefined ? null : basename(folder),
      disks: folder === undefined ? [] : disksUnder(files, folder),
    }),
    sectors: sourceFor(files, folder),
    open: () => openChecked(path, kind, bytes),
  };
}
