import { closeSync, openSync, readSync, writeSync } from "node:fs";
import { join } from "node:path";
import { HostError, type Location, type RegisterPort, errorCode, hex } from "@pmon-bench/pmon-core";
import { PCI_DEVICES } from "../host/pci.js";
import type { SystemFiles } from "../host/system-files.js";

function advice(files: SystemFiles, location: Location, code: string): string {
  if (code === "ENOENT" && location.kind === "msr") return "Run `sudo modprobe msr`.";
  if (code === "EIO") return "The processor has no such register, or a hypervisor hides it.";
  if (code === "EPERM" && /\[(integrity|confidentiality)\]/.test(files.text("sys/kernel/security/lockdown") ?? "")) {
    return "The kernel is locked down, as under Secure Boot. Use --backend perf.";
  }
  if (code === "EPERM" && files.text("sys/module/msr/parameters/allow_writes") === "off") {
    return "Run `echo on | sudo tee /sys/module/msr/parameters/allow_writes`.";
  }
  return "The direct backend needs root, outside any container. Run it with sudo.";
}

/** Registers through /dev/cpu/N/msr and the PCI configuration files. A file is opened for writing only to write. */
export class FilePort implements RegisterPort {
  readonly #fds = new Map<string, number>();
  readonly #buffer = Buffer.alloc(8);

  constructor(private readonly files: SystemFiles) {}

  #transfer(location: Location, address: number, verb: "read" | "write"): void {
    const [file, length] =
      location.kind === "msr" ? [`dev/cpu/${location.cpu}/msr`, 8] : [`${PCI_DEVICES}/${location.device}/config`, 4];
    const path = join(this.files.root, file);
    let code = "a short transfer";
    try {
      const fd = this.#fds.get(verb + path) ?? openSync(path, verb === "read" ? "r" : "r+");
      this.#fds.set(verb + path, fd);
      // Linux gives anyone but root only the first 64 bytes of a configuration file, and no error.
      const moved =
        verb === "read"
          ? readSync(fd, this.#buffer, 0, length, address)
          : writeSync(fd, this.#buffer, 0, length, address);
      if (moved === length) return;
    } catch (error) {
      code = errorCode(error) ?? "an error";
    }
    throw new HostError(
      `Cannot ${verb} register ${hex(address)} in ${path} (${code}). ${advice(this.files, location, code)}`,
    );
  }

  read(location: Location, address: number): bigint {
    this.#buffer.fill(0);
    this.#transfer(location, address, "read");
    return this.#buffer.readBigUInt64LE();
  }

  write(location: Location, address: number, value: bigint): void {
    this.#buffer.writeBigUInt64LE(value);
    this.#transfer(location, address, "write");
  }

  nowNs(): bigint {
    return process.hrtime.bigint();
  }

  close(): void {
    for (const fd of this.#fds.values()) closeSync(fd);
    this.#fds.clear();
  }
}

/** Opens a port for the length of one call. */
export function withPort<Result>(files: SystemFiles, use: (port: RegisterPort) => Result): Result {
  const port = new FilePort(files);
  try {
    return use(port);
  } finally {
    port.close();
  }
}
