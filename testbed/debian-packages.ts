// Debian's packages, unpacked into the project's cache. Nothing is installed on the host.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";

const CACHE = join(import.meta.dirname, "..", ".cache");

export const runIn = (folder: string, program: string, ...args: string[]): string =>
  execFileSync(program, args, { cwd: folder, encoding: "utf8", stdio: "pipe" });

/** A folder of the cache, which `fill` makes the first time. It appears whole, since several guests may start at once. */
export function cachedFolder(name: string, fill: (draft: string) => void): string {
  const folder = join(CACHE, name);
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(join(CACHE, "draft-"));
  try {
    fill(draft);
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true });
    // Another test file may have filled the cache meanwhile.
    if (!existsSync(folder)) throw error;
  }
  return folder;
}

/** The packages of Linux on which these depend. apt passes over a name that it does not know, if it knows another. */
export function linuxDependencies(...packages: string[]): string[] {
  const lines = runIn(".", "apt-cache", "depends", ...packages);
  return [...lines.matchAll(/^ +Depends: (linux-\S+)/gm)].flatMap(([, name]) => name ?? []);
}

export function unpackPackages(packages: readonly string[], folder: string): void {
  runIn(folder, "apt-get", "download", ...packages);
  for (const file of readdirSync(folder)) {
    runIn(folder, "dpkg-deb", "--extract", file, ".");
    rmSync(join(folder, file));
  }
}
