import { basename, dirname, join } from "node:path";
import { byName } from "@pmon-bench/pmon-core";
import { CONTROLLERS, cgroupFolders, locateCgroup } from "../cgroups.js";
import type { SystemFiles } from "../system-files.js";
import { CGROUP_FILES, DEVICE_NAME, DISK_FILES, HOST_FILES, type Keeper, PCI_FILES } from "./allow-list.js";
import { CAPTURE_FORMAT, type Capture } from "./capture-file.js";

/** A capture while it is being made. */
interface Draft {
  source: SystemFiles;
  files: Map<string, string>;
  links: Map<string, string>;
  folders: Set<string>;
}

function choicesOf(pattern: string): string[] {
  const [braces, choices] = /\{(.*?)\}/.exec(pattern) ?? [];
  if (braces === undefined || choices === undefined) return [pattern];
  return choices.split(",").flatMap((choice) => choicesOf(pattern.replace(braces, choice)));
}

/** The paths below a folder that may fit a pattern. Only its `#` and `*` are looked up. */
function pathsOf(source: SystemFiles, folder: string, pattern: string): string[] {
  return pattern.split("/").reduce(
    (paths, name) => {
      if (!/[#*]/.test(name)) return paths.map((path) => join(path, name));
      const fits = new RegExp(`^${name.replace("#", "\\d+").replace("*", ".+")}$`);
      return paths.flatMap((path) =>
        source.list(join(folder, path)).flatMap((entry) => (fits.test(entry) ? join(path, entry) : [])),
      );
    },
    [""],
  );
}

function copyAllowed(draft: Draft, allowed: Record<string, Keeper>, from: string, to: string): void {
  for (const [patterns, keep] of Object.entries(allowed)) {
    for (const pattern of choicesOf(patterns)) {
      for (const path of pathsOf(draft.source, from, pattern)) {
        const kept = pattern.endsWith("/") ? undefined : keep(draft.source, join(from, path));
        if (kept !== undefined) draft.files.set(join(to, path), kept);
        if (pattern.endsWith("/")) draft.folders.add(join(to, path));
      }
    }
  }
}

/** The names of cgroups tell users, jobs and containers, and mounts tell far more. So both are written anew. */
function copyCgroups(draft: Draft): void {
  const [mounts, memberships] = [new Set<string>(), new Set<string>()];
  for (const controller of CONTROLLERS) {
    const place = locateCgroup(draft.source, controller);
    if (!place) continue;
    const folders = cgroupFolders(draft.source, controller).toReversed();
    const mount = place.version === 1 ? `sys/fs/cgroup/${controller}` : "sys/fs/cgroup";
    const levels = folders.slice(1).map((_, index) => `level${index + 1}`);
    mounts.add(`cgroup /${mount} ${place.version === 1 ? `cgroup ${controller}` : "cgroup2 rw"} 0 0`);
    memberships.add(`${place.version === 1 ? `1:${controller}` : "0:"}:/${levels.join("/")}`);
    folders.forEach((folder, depth) =>
      copyAllowed(draft, CGROUP_FILES, folder, join(mount, ...levels.slice(0, depth))),
    );
  }
  if (mounts.size === 0) return;
  draft.files.set("proc/mounts", [...mounts].join("\n")).set("proc/self/cgroup", [...memberships].join("\n"));
}

/** pmon finds a disk's controller and PCIe link from where the disk's folder lies, so these keep their links. */
function copyDisks(draft: Draft): void {
  const { source } = draft;
  const standIns = new Map<string, string>();
  const standInFor = (name: string): string =>
    standIns.get(name) ?? (standIns.set(name, `other${standIns.size + 1}`), standInFor(name));
  const renamed = (path: string): string =>
    path.replace(/[^/]+/g, (name) => (DEVICE_NAME.test(name) ? name : standInFor(name)));

  /** Saves those of a folder's entries that fit, and gives where they lead. */
  const follow = (folder: string, pattern = /./): string[] =>
    source.list(folder).flatMap((name) => {
      const path = join(folder, name);
      const target = pattern.test(name) ? source.resolve(path) : undefined;
      if (!target?.startsWith("sys/")) return [];
      if (target !== path) draft.links.set(renamed(path), renamed(target));
      draft.folders.add(renamed(target));
      for (let above = dirname(target); above !== "."; above = dirname(above))
        if (/:[\da-f]{2}\.[0-7]$/.test(basename(above))) copyAllowed(draft, PCI_FILES, above, renamed(above));
      return target;
    });

  // A set's iteration also reaches what is added on the way.
  const disks = new Set([...follow("sys/block"), ...follow("sys/dev/block")]);
  for (const disk of disks) {
    copyAllowed(draft, DISK_FILES, disk, renamed(disk));
    const related = [
      ...(source.text(join(disk, "partition")) === undefined ? [] : [dirname(disk)]),
      ...follow(join(disk, "slaves")),
      ...follow(join(disk, "multipath")),
      ...follow(dirname(disk), /^nvme\d+$/).flatMap((controller) => follow(controller, /^nvme\d+c\d+n\d+$/)),
    ];
    for (const folder of related) disks.add(folder);
  }
}

const sorted = (entries: Map<string, string>): Record<string, string> =>
  Object.fromEntries([...entries].sort(([a], [b]) => byName(a, b)));

/** Copies what the allow-list names, and nothing else. */
export function captureFiles(source: SystemFiles): Capture {
  const draft: Draft = { source, files: new Map(), links: new Map(), folders: new Set() };
  copyAllowed(draft, HOST_FILES, "", "");
  copyCgroups(draft);
  copyDisks(draft);
  const { files, links, folders } = draft;
  for (const path of [...files.keys(), ...links.keys()])
    for (let above = dirname(path); above !== "."; above = dirname(above)) folders.delete(above);
  return { ...CAPTURE_FORMAT, files: sorted(files), links: sorted(links), emptyFolders: [...folders].sort(byName) };
}
