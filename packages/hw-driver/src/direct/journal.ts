import { closeSync, existsSync, mkdirSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type BoxSnapshot, HostError, errorCode, errorMessage } from "@pmon-bench/pmon-core";
import { addon } from "../addon.js";
import type { SystemFiles } from "../host/system-files.js";

const FOLDER = "run/pmon-bench";

interface Entry {
  bootId: string | null;
  boxes: BoxSnapshot[];
}

function isSnapshot(value: unknown): value is BoxSnapshot {
  const { registers, ours } = (value ?? {}) as Partial<Record<keyof BoxSnapshot, unknown>>;
  const isWord = (text: unknown): boolean => typeof text === "string" && /^0x[\da-f]{1,16}$/.test(text);
  return (
    Array.isArray(ours) && typeof registers === "object" && registers !== null && Object.values(registers).every(isWord)
  );
}

/** A lock on the uncore's registers, and a file with their original values that survives if the process is killed. */
export class Journal {
  readonly #lockFd: number;
  readonly #path: string;
  readonly #bootId: string | null;

  constructor(files: SystemFiles) {
    const folder = join(files.root, FOLDER);
    const lock = join(folder, "direct.lock");
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      this.#lockFd = openSync(lock, "a", 0o600);
    } catch (error) {
      throw new HostError(
        `Cannot create ${lock} (${errorCode(error) ?? "an error"}). The direct backend needs root. Run it with sudo.`,
      );
    }
    if (addon().tryLock(this.#lockFd) < 0) {
      closeSync(this.#lockFd);
      const holder = readFileSync(lock, "utf8").trim() || "unknown";
      throw new HostError(`Another pmon (process ${holder}) is programming the uncore directly. Wait for it to end.`);
    }
    writeFileSync(lock, `${process.pid}\n`);
    this.#path = join(folder, "registers.json");
    this.#bootId = files.text("proc/sys/kernel/random/boot_id") ?? null;
  }

  /** The registers that a killed process did not restore. A record from before a reboot is ignored. */
  leftOver(): BoxSnapshot[] {
    if (!existsSync(this.#path)) return [];
    try {
      const { bootId, boxes } = JSON.parse(readFileSync(this.#path, "utf8")) as Entry;
      if (!boxes.every(isSnapshot)) throw new TypeError("it holds no register values");
      return bootId === this.#bootId ? boxes : [];
    } catch (error) {
      throw new HostError(
        `Cannot read ${this.#path}: ${errorMessage(error)}. Delete it, and add --force if counters are still running.`,
      );
    }
  }

  record(boxes: BoxSnapshot[]): void {
    const entry: Entry = { bootId: this.#bootId, boxes };
    try {
      writeFileSync(`${this.#path}.new`, JSON.stringify(entry));
      renameSync(`${this.#path}.new`, this.#path);
    } catch (error) {
      if (errorCode(error) === "ENOSPC") rmSync(`${this.#path}.new`, { force: true });
      throw new HostError(
        `Cannot write ${this.#path} (${errorCode(error) ?? "an error"}), so nothing was programmed. Make room there.`,
      );
    }
  }

  clear(): void {
    rmSync(this.#path, { force: true });
  }

  unlock(): void {
    closeSync(this.#lockFd);
  }
}
