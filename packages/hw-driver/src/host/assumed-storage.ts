import { basename } from "node:path";
import { HostError, MiB } from "@pmon-bench/pmon-core";
import { allDiskFolders, disksUnder } from "../storage/block-devices.js";
import { sourceFor } from "../storage/block-statistics.js";
import type { Storage, StorageRequest } from "../storage/storage.js";
import type { SystemFiles } from "./system-files.js";

const USUAL_SCRATCH_BYTES = 256 * MiB;

/** A copy of a host does not say where its paths lie. For planning, each is a folder with room on the first PCI drive. */
export function assumedStorage(files: SystemFiles, { path, bytes, blockSizes }: StorageRequest): Storage {
  const folders = allDiskFolders(files);
  const isPhysical = (disk: string): boolean =>
    disksUnder(files, disk).every(({ virtual, functions }) => !virtual && functions.length > 0);
  const folder = folders.find(isPhysical) ?? folders[0];
  return {
    describe: () => ({
      path,
      kind: "scratch",
      bytes: bytes === "auto" ? Math.max(USUAL_SCRATCH_BYTES, ...blockSizes) : bytes,
      fileSystem: null,
      device: folder === undefined ? null : basename(folder),
      disks: folder === undefined ? [] : disksUnder(files, folder),
    }),
    sectors: sourceFor(files, folder),
    open() {
      throw new HostError(`${files.root} is a copy of a host's files. Measure on that host itself.`);
    },
  };
}
