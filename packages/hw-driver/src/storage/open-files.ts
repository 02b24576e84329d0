// The only two ways in which a DMA kernel gets a descriptor. Nothing that existed before is ever opened for writing.
import { randomUUID } from "node:crypto";
import { closeSync, constants, openSync, rmSync } from "node:fs";
import { join } from "node:path";
import { errorCode } from "@pmon-bench/pmon-core";

const { O_CREAT, O_DIRECT, O_DIRECTORY, O_EXCL, O_RDONLY, O_RDWR } = constants;
const O_TMPFILE = 0o20000000 | O_DIRECTORY;

export function openExisting(path: string): number {
  return openSync(path, O_RDONLY | O_DIRECT);
}

/** An empty file with no name, so that Linux frees it however this process ends. */
export function openScratch(folder: string): number {
  try {
    return openSync(folder, O_TMPFILE | O_EXCL | O_RDWR | O_DIRECT, 0o600);
  } catch (error) {
    if (!["ENOTSUP", "EISDIR"].includes(errorCode(error) ?? "")) throw error;
  }
  // Without O_TMPFILE, the file is created with a name and unlinked before anything is written.
  const path = join(folder, `.pmon-scratch-${randomUUID()}`);
  const plain = openSync(path, O_CREAT | O_EXCL | O_RDWR, 0o600);
  try {
    rmSync(path);
    return openSync(`/proc/self/fd/${plain}`, O_RDWR | O_DIRECT);
  } finally {
    closeSync(plain);
  }
}
