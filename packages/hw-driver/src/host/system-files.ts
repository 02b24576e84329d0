import { readFileSync, readdirSync, realpathSync } from "node:fs";
import { join, relative } from "node:path";
import { parseIdList } from "@pmon-bench/pmon-core";

/**
 * `sys/` and `proc/` under a root: this host's own, or a copy of another's. Which files exist varies with the kernel,
 * the architecture and the container, so one that cannot be read is undefined and never an error.
 */
export class SystemFiles {
  constructor(readonly root = "/") {}

  /** Whether system calls act on the host that these files describe. */
  get isLive(): boolean {
    return this.root === "/";
  }

  text(path: string): string | undefined {
    try {
      // Copies of sysfs files are often padded with NUL bytes.
      return readFileSync(join(this.root, path), "utf8").replaceAll("\0", "").trim();
    } catch {
      return undefined;
    }
  }

  number(path: string): number | undefined {
    const text = this.text(path);
    return text && Number.isFinite(Number(text)) ? Number(text) : undefined;
  }

  list(folder: string): string[] {
    try {
      return readdirSync(join(this.root, folder));
    } catch {
      return [];
    }
  }

  /** Where a path's links lead, as a path under the root. */
  resolve(path: string): string | undefined {
    try {
      return relative(realpathSync(this.root), realpathSync(join(this.root, path)));
    } catch {
      return undefined;
    }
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
