import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { readCpuQuota } from "../src/host/cgroups.ts";
import { SystemFiles } from "../src/host/system-files.ts";
import { readMemoryLimits } from "../src/index.ts";

const limitsOf = (files) => readMemoryLimits(new SystemFiles(folderWith(files)));

it("finds a version 2 limit on an ancestor, and counts its page cache as free", () => {
  const limits = limitsOf({
    "proc/mounts": "cgroup2 /sys/fs/cgroup cgroup2 rw 0 0\n",
    "proc/self/cgroup": "0::/job/step\n",
    "sys/fs/cgroup/job/step/memory.max": "max\n",
    "sys/fs/cgroup/job/memory.max": 1000,
    "sys/fs/cgroup/job/memory.current": 400,
    "sys/fs/cgroup/job/memory.stat": "anon 250\ninactive_file 100\nactive_file 50\n",
  });
  expect(limits).toEqual([
    { availableBytes: 750, node: null, description: expect.stringContaining("/job/memory.max") },
  ]);
});

it("finds a version 1 limit in a container, whose own group is the mount's root", () => {
  const limits = limitsOf({
    "proc/mounts": "cgroup2 /sys/fs/cgroup/unified cgroup2 rw 0 0\ncgroup /sys/fs/cgroup/memory cgroup rw,memory 0 0\n",
    "proc/self/cgroup": "4:memory:/docker/abc\n0::/\n",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": 1000,
    "sys/fs/cgroup/memory/memory.usage_in_bytes": 100,
  });
  expect(limits.map(({ availableBytes }) => availableBytes)).toEqual([900]);
});

it("gives the host's and each node's memory", () => {
  const limits = limitsOf({
    "proc/meminfo": "MemFree: 1 kB\nMemAvailable:    8 kB\n",
    "sys/devices/system/node/node3/meminfo": "Node 3 MemFree: 2 kB\nNode 3 Inactive(file): 1 kB\n",
  });
  expect(limits).toMatchObject([
    { node: null, availableBytes: 8192 },
    { node: 3, availableBytes: 3072 },
  ]);
});

it.each([
  ["cgroup2 /c cgroup2 rw", { "c/job/cpu.max": "max 100000", "c/cpu.max": "250000 100000" }, 2.5],
  ["cgroup /c cgroup rw,cpu,cpuacct", { "c/cpu.cfs_quota_us": 50000, "c/cpu.cfs_period_us": 100000 }, 0.5],
  ["cgroup /c cgroup rw,cpu,cpuacct", { "c/cpu.cfs_quota_us": -1, "c/cpu.cfs_period_us": 100000 }, null],
])("reads the CPU quota under %s", (mounts, files, quota) => {
  expect(
    readCpuQuota(new SystemFiles(folderWith({ "proc/mounts": mounts, "proc/self/cgroup": "0::/job", ...files }))),
  ).toBe(quota);
});
