import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, readdirSync, renameSync, rmSync } from "node:fs";
import { basename, join } from "node:path";

const CACHE = join(import.meta.dirname, "..", ".cache");

export interface Kernel {
  image: string;
  /** The files of these modules and of all that they need, in loading order. */
  modules(names: readonly string[]): string[];
}

/** Unpacks Debian's current kernel package into the cache. Nothing is installed on the host. */
function unpack(): string {
  const folder = join(CACHE, "guest-kernel");
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, "download-"));
  try {
    const run = (program: string, ...args: string[]): string =>
      execFileSync(program, args, { cwd: work, encoding: "utf8", stdio: "pipe" });
    const name = /linux-image-\d\S*/.exec(run("apt-cache", "depends", "linux-image-amd64"))?.[0];
    if (name === undefined) throw new Error("apt knows no linux-image-amd64. Run `apt-get update` on a Debian host.");
    run("apt-get", "download", name);
    run("dpkg-deb", "--extract", ...readdirSync(work), "root");
    renameSync(join(work, "root"), folder);
  } finally {
    rmSync(work, { recursive: true });
  }
  return folder;
}

export function debianKernel(): Kernel {
  const folder = unpack();
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((file) => join(folder, file));
  const image = files.find((file) => basename(file).startsWith("vmlinuz-"));
  if (image === undefined) throw new Error(`${folder} holds no kernel. Delete it and try again.`);
  const key = (name: string): string => name.replaceAll("-", "_");
  const modules = files.map((file) => file.replace(/\.xz$/, "")).filter((file) => file.endsWith(".ko"));
  const byName = new Map(modules.map((file) => [key(basename(file, ".ko")), file]));
  const withNeeds = (name: string): string[] => {
    // A module without a file is built in.
    const file = byName.get(key(name));
    if (file === undefined) return [];
    // From Debian 13 on, modules are compressed.
    if (!existsSync(file)) execFileSync("busybox", ["unxz", `${file}.xz`]);
    const needs = /depends=([\w,-]*)/.exec(readFileSync(file, "latin1"))?.[1]?.split(",") ?? [];
    return [...needs.flatMap(withNeeds), file];
  };
  return { image, modules: (names) => [...new Set(names.flatMap(withNeeds))] };
}
