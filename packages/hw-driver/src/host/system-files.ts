import { statSync } from "node:fs";
import { parseIdList } from "@pmon-bench/pmon-core";
import { capturedTree, readCapture } from "./capture/capture-file.js";
import { type FileTree, folderTree } from "./file-tree.js";

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/**
 * `sys/` and `proc/` under a root: this host's own, or a copy of another's in a folder or a capture. Which files exist
 * varies with the kernel, the architecture and the container, so one that cannot be read is undefined and never an error.
 * A file that pmon reads must also be on the capture's allow-list.
 */
export class SystemFiles {
  readonly #tree: FileTree;

  constructor(readonly root = "/") {
    this.#tree = isFile(root) ? capturedTree(readCapture(root)) : folderTree(root);
  }

  /** Whether system calls act on the host that these files describe. */
  get isLive(): boolean {
    return this.root === "/";
  }

  text(path: string): string | undefined {
    // Copies of sysfs files are often padded with NUL bytes.
    return this.#tree.read(path, "utf8")?.replaceAll("\0", "").trim();
  }

  bytes(path: string): Buffer | undefined {
    const text = this.#tree.read(path, "latin1");
    return text === undefined ? undefined : Buffer.from(text, "latin1");
  }

  number(path: string): number | undefined {
    const text = this.text(path);
    return text && Number.isFinite(Number(text)) ? Number(text) : undefined;
  }

  list(folder: string): string[] {
    return this.#tree.list(folder);
  }

  /** Where a path's links lead, as a path under the root. */
  resolve(path: string): string | undefined {
    return this.#tree.resolve(path);
  }

  /** The sorted numbers of entries such as `cpu0` and `cpu12`. */
  numbered(folder: string, prefix: string): number[] {
    return this.list(folder)
      .filter((name) => name.startsWith(prefix) && /^\d+$/.test(name.slice(prefix.length)))
      .map((name) => Number(name.slice(prefix.length)))
      .sort((a, b) => a - b);
  }

  idList(path: string): number[] | undefined {
    const text = this.text(path);
    return text === undefined ? undefined : parseIdList(text);
  }

  /** The set bits of a mask such as `00000001,000000ff`. */
  idMask(path: string): number[] | undefined {
    const digits = this.text(path)?.replaceAll(",", "");
    if (digits === undefined || !/^[\da-f]+$/i.test(digits)) return undefined;
    const bits = BigInt(`0x${digits}`).toString(2).split("").reverse();
    return bits.flatMap((bit, id) => (bit === "1" ? [id] : []));
  }

  /** The first value of each `name: value` line. */
  fields(path: string): Map<string, string> {
    const fields = new Map<string, string>();
    for (const [, name = "", value = ""] of this.text(path)?.matchAll(/^(.+?)[ \t]*:[ \t]*(.*)$/gm) ?? []) {
      if (!fields.has(name)) fields.set(name, value);
    }
    return fields;
  }

  /** A meminfo file in bytes, the whole host's or one node's. */
  meminfo(path: string): Map<string, number> {
    const lines = this.text(path)?.matchAll(/(\S+):\s+(\d+) kB/g) ?? [];
    return new Map([...lines].map(([, name = "", kibibytes]) => [name, Number(kibibytes) * 1024]));
  }
}
