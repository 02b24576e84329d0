import { fstatSync } from "node:fs";
import { SECTOR_BYTES, formatSize } from "@pmon-bench/pmon-core";
import { addon } from "../addon.js";

/** FIEMAP's flags for extents that a direct read serves without moving their bytes from the drive. */
const FLAWS = [
  { flag: 0x800, name: "unwritten extents" },
  { flag: 0x200, name: "data kept in the inode" },
  { flag: 0x8, name: "compressed extents" },
];

/** What part of a file's first `bytes` is not on its drive, if any. Linux fills in holes and unwritten extents itself. */
export function missingData(fd: number, bytes: number): string | undefined {
  const holes = (held: number): string | undefined =>
    held < bytes ? `${formatSize(bytes - held)} of holes` : undefined;
  let held = 0;
  for (let start = 0; start < bytes;) {
    const extents = addon().extents(fd, start, bytes - start);
    // Some file systems have no map of extents, and tell only how many blocks a file has.
    if (extents === null) return holes(fstatSync(fd).blocks * SECTOR_BYTES);
    if (extents.length === 0) break;
    for (const { offset, length, flags } of extents) {
      const flaw = FLAWS.find(({ flag }) => flags & flag);
      if (flaw) return flaw.name;
      held += Math.min(offset + length, bytes) - Math.max(offset, start);
      start = offset + length;
    }
  }
  return holes(held);
}
