import { existsSync, lstatSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { type Capture, SystemFiles, captureFiles, isCapture, readTopology } from "@pmon-bench/hw-driver";
import { InputError, PmonError } from "@pmon-bench/pmon-core";
import { cannotWrite } from "@pmon-bench/engine/files";

export type { Capture };

export interface CaptureOptions {
  /** Another host in place of this one: an earlier capture, or a folder that holds a copy of its `sys/` and `proc/`. */
  root?: string | undefined;
  /** The file to write, as JSON. It is compressed if its name ends in `.gz`. */
  out?: string | undefined;
  /** Lets `out` replace an earlier capture. No other file is ever replaced. */
  overwrite?: boolean | undefined;
}

/** The file that `out` names, once it is clear that writing it loses nothing by surprise. */
function destinationOf(out: string, overwrite: boolean): string {
  if (!lstatSync(out, { throwIfNoEntry: false })) return out;
  const stats = existsSync(out) ? statSync(out) : undefined;
  // `mktemp` leaves an empty file, which holds nothing to lose.
  if (stats?.isFile() && stats.size === 0) return realpathSync(out);
  if (!stats?.isFile() || !isCapture(out))
    throw new InputError(`${out} exists and is not a capture, so pmon will not replace it. Give a new file's name.`);
  if (!overwrite) throw new InputError(`${out} holds an earlier capture. Give another name, or add --overwrite.`);
  return realpathSync(out);
}

/** Either the whole capture is there afterwards, or nothing has changed. */
function save(capture: Capture, out: string, overwrite: boolean): void {
  const text = `${JSON.stringify(capture, null, 1)}\n`;
  try {
    const path = destinationOf(out, overwrite);
    const draft = `${path}.${process.pid}.tmp`;
    try {
      writeFileSync(draft, out.endsWith(".gz") ? gzipSync(text) : text, { flush: true });
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch (error) {
    throw error instanceof PmonError ? error : cannotWrite(out, error, "--capture");
  }
}

/** Copies the `/sys` and `/proc` files that pmon reads, without host names, serial numbers, user names or other identifiers. */
export function captureHost({ root = "/", out, overwrite = false }: CaptureOptions = {}): Capture {
  if (out === "") throw new InputError("The capture needs a file's name, such as capture.json.");
  const files = new SystemFiles(resolve(root));
  // This refuses a root that holds no host. The live host is captured however odd it is.
  if (!files.isLive) readTopology(files);
  const capture = captureFiles(files);
  if (out !== undefined) save(capture, out, overwrite);
  return capture;
}
