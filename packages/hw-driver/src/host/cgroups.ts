import { join } from "node:path";
import { parseIdList } from "@pmon-bench/pmon-core";
import type { SystemFiles } from "./system-files.js";

export const CONTROLLERS = ["cpuset", "memory", "cpu"] as const;
type Controller = (typeof CONTROLLERS)[number];

function rows(text: string | undefined, separator: string): string[][] {
  return (text ?? "").split("\n").map((line) => line.split(separator));
}

export function locateCgroup(
  files: SystemFiles,
  controller: Controller,
): { version: 1 | 2; mount: string; path: string } | undefined {
  const mounts = rows(files.text("proc/mounts"), " ");
  const memberships = rows(files.text("proc/self/cgroup"), ":");
  const pathOf = (name: string): string | undefined =>
    memberships
      .find(([, names]) => names?.split(",").includes(name))
      ?.slice(2)
      .join(":");

  // Where both versions are mounted, a controller belongs to version 1.
  const first = mounts.find(
    ([, , type, options]) => type === controller || (type === "cgroup" && options?.split(",").includes(controller)),
  )?.[1];
  if (first !== undefined) {
    const legacy = controller === "cpuset" ? files.text("proc/self/cpuset") : undefined;
    return { version: 1, mount: first, path: pathOf(controller) ?? legacy ?? "/" };
  }
  const second = mounts.find(([, , type]) => type === "cgroup2")?.[1];
  return second === undefined ? undefined : { version: 2, mount: second, path: pathOf("") ?? "/" };
}

/**
 * The folders of this process's cgroup and its ancestors, innermost first. In a container the inner ones may not
 * exist, because the mount's root is the container's own group.
 */
export function cgroupFolders(files: SystemFiles, controller: Controller): string[] {
  const place = locateCgroup(files, controller);
  if (!place) return [];
  const parts = place.path.split("/").filter((part) => part !== "" && part !== "..");
  return Array.from({ length: parts.length + 1 }, (_, up) => join(place.mount, ...parts.slice(0, parts.length - up)));
}

/** The CPUs or memory nodes that this process may use, if anything restricts them. */
export function allowedIds(files: SystemFiles, kind: "cpus" | "mems"): number[] | undefined {
  // The status file also reflects taskset and numactl, but copies of a host seldom include it.
  const listed = files.fields("proc/self/status").get(kind === "cpus" ? "Cpus_allowed_list" : "Mems_allowed_list");
  if (listed !== undefined) return parseIdList(listed);
  const names = [`cpuset.${kind}.effective`, `cpuset.effective_${kind}`, `cpuset.${kind}`, kind];
  return cgroupFolders(files, "cpuset")
    .flatMap((folder) => names.map((name) => files.idList(join(folder, name))))
    .find((ids) => ids?.length);
}

/** The tightest limit on processor time, in CPUs. */
export function readCpuQuota(files: SystemFiles): number | null {
  const quotas = cgroupFolders(files, "cpu").map((folder) => {
    const [quota, period] =
      files.text(join(folder, "cpu.max"))?.split(" ") ??
      ["quota", "period"].map((name) => files.text(join(folder, `cpu.cfs_${name}_us`)));
    return Number(quota) / Number(period);
  });
  // No limit is written as "max" or as -1.
  const limits = quotas.filter((quota) => quota > 0);
  return limits.length > 0 ? Math.min(...limits) : null;
}
