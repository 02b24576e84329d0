import { join } from "node:path";
import { sumOf } from "@pmon-bench/pmon-core";
import { cgroupFolders } from "./cgroups.js";
import type { SystemFiles } from "./system-files.js";
import { NODES } from "./topology.js";

/** One bound on how much more memory this process can take without swapping or being killed. */
export interface MemoryLimit {
  /** Completes "more than the 2 GiB ...". */
  description: string;
  availableBytes: number;
  /** Set where the bound applies to one NUMA node. */
  node: number | null;
}

const CGROUP_FILES = [
  // Past memory.high a process is throttled, which would spoil a measurement as surely as being killed.
  { limits: ["memory.max", "memory.high"], usage: "memory.current", cache: /^(?:in)?active_file (\d+)$/gm },
  { limits: ["memory.limit_in_bytes"], usage: "memory.usage_in_bytes", cache: /^total_(?:in)?active_file (\d+)$/gm },
];

function cgroupLimits(files: SystemFiles): MemoryLimit[] {
  return cgroupFolders(files, "memory").flatMap((folder) =>
    CGROUP_FILES.flatMap(({ limits, usage, cache }) =>
      limits.flatMap((name) => {
        const limit = files.number(join(folder, name));
        if (limit === undefined) return [];
        const cached = [...(files.text(join(folder, "memory.stat"))?.matchAll(cache) ?? [])];
        const used = (files.number(join(folder, usage)) ?? 0) - sumOf(cached, ([, bytes]) => Number(bytes));
        const description = `left under the cgroup limit in ${join(folder, name)}`;
        return [{ description, availableBytes: Math.max(0, limit - used), node: null }];
      }),
    ),
  );
}

function reclaimable(meminfo: Map<string, number>): number | undefined {
  if (!meminfo.has("MemFree")) return undefined;
  return sumOf(["MemFree", "Active(file)", "Inactive(file)", "SReclaimable"], (name) => meminfo.get(name) ?? 0);
}

export function readMemoryLimits(files: SystemFiles): MemoryLimit[] {
  const meminfo = files.meminfo("proc/meminfo");
  const physical = [
    {
      description: "of memory available",
      availableBytes: meminfo.get("MemAvailable") ?? reclaimable(meminfo),
      node: null,
    },
    ...files.numbered(NODES, "node").map((node) => ({
      description: `available on NUMA node ${node}`,
      availableBytes: reclaimable(files.meminfo(`${NODES}/node${node}/meminfo`)),
      node,
    })),
  ];
  return [
    ...physical.flatMap(({ availableBytes, ...limit }) =>
      availableBytes === undefined ? [] : [{ ...limit, availableBytes }],
    ),
    ...cgroupLimits(files),
  ];
}
