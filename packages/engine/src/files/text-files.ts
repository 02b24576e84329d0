import { existsSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import {
  HostError,
  InputError,
  cannotRead,
  encodingOf,
  errorCode,
  fileFailure,
  formatSize,
  outOfDescriptors,
} from "@pmon-bench/pmon-core";

export function cannotWrite(path: string, error: unknown, option: string): HostError {
  const cause = errorCode(error) === "ENOENT" ? "its folder does not exist" : fileFailure(error);
  return (
    outOfDescriptors(error) ??
    new HostError(`Cannot write ${path}: ${cause}. Choose another place with ${option}.`, { cause: error })
  );
}

/** Reads a file that a person may have saved with any editor. */
export function readTextFile(path: string, largestBytes: number): string {
  let bytes: Buffer | undefined;
  try {
    if (statSync(path).size <= largestBytes) bytes = readFileSync(path);
  } catch (error) {
    throw cannotRead(path, error);
  }
  if (!bytes)
    throw new InputError(`${path} is larger than ${formatSize(largestBytes)}. Check that it is the right file.`);
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    const line = bytes.toString().split("\ufffd")[0]?.split("\n").length ?? 1;
    throw new InputError(`${path}:${line}: This is neither UTF-8 nor UTF-16 text. Save the file as UTF-8.`);
  }
}

/** Either the whole new text is there afterwards, or the old file is untouched. */
export function writeTextFile(wanted: string, text: string): void {
  const path = existsSync(wanted) ? realpathSync(wanted) : wanted;
  const draft = `${path}.${process.pid}.tmp`;
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    // Renaming over a device or a pipe would replace it.
    if (existing && !existing.isFile()) {
      writeFileSync(path, text);
      return;
    }
    try {
      writeFileSync(draft, text, { flush: true, mode: existing?.mode });
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch (error) {
    throw cannotWrite(path, error, "--out");
  }
}
