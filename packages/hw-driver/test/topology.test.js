import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith, referenceData } from "../../../test-support/files.js";
import { twoSocketFiles } from "../../../test-support/hosts.js";
import { describeHost, inspectHost } from "../src/index.ts";

const range = (first, last, step = 1) =>
  Array.from({ length: (last - first) / step + 1 }, (_, index) => first + index * step);
const distinct = (cpus, key) => new Set(cpus.map((cpu) => cpu[key])).size;

describe("trees made here", () => {
  it("places each CPU on its socket, core and node", () => {
    const { cpus } = inspectHost(folderWith(twoSocketFiles())).topology;
    expect(cpus[6]).toEqual({ id: 6, socket: 1, core: 2, node: 1 });
  });

  it("obeys an affinity mask without CPU 0", () => {
    const root = folderWith({
      ...twoSocketFiles(),
      "proc/self/status": "Cpus_allowed_list:\t2-3,40\nMems_allowed_list:\t1\n",
    });
    expect(inspectHost(root).topology).toMatchObject({ allowedCpus: [2, 3], allowedNodes: [1] });
  });

  it("manages with no NUMA, cache or topology files", () => {
    const { topology } = inspectHost(folderWith({ "sys/devices/system/cpu/online": "0-1\n" }));
    expect(topology).toMatchObject({ nodes: [{ id: 0, cpus: [0, 1], memoryBytes: null }], caches: [] });
    expect(topology.cpus[1]).toEqual({ id: 1, socket: null, core: 1, node: 0 });
  });

  const CPU = "sys/devices/system/cpu";
  const NODE = "sys/devices/system/node";
  const topologyOf = (files) => inspectHost(folderWith({ ...twoSocketFiles(), ...files })).topology;

  it("reads node distances, and each shared cache once", () => {
    const llc = (cpu) => ({
      [`${CPU}/cpu${cpu}/cache/index3/level`]: 3,
      [`${CPU}/cpu${cpu}/cache/index3/size`]: "5120K\n",
      [`${CPU}/cpu${cpu}/cache/index3/shared_cpu_map`]: cpu % 4 < 2 ? "00000033\n" : "000000cc\n",
    });
    const { nodes, caches } = topologyOf(
      Object.assign({ [`${NODE}/node0/distance`]: "10 21\n" }, ...range(0, 7).map(llc)),
    );
    expect(nodes[0].distances).toEqual([10, 21]);
    expect(caches).toEqual([
      { level: 3, bytes: 5 << 20, cpus: [0, 1, 4, 5] },
      { level: 3, bytes: 5 << 20, cpus: [2, 3, 6, 7] },
    ]);
  });

  it("keeps SNC or NPS nodes apart from sockets", () => {
    const lists = range(0, 3).map((node) => [`${NODE}/node${node}/cpulist`, `${node},${node + 4}\n`]);
    const { cpus } = topologyOf(Object.fromEntries(lists));
    expect(cpus.slice(0, 4).map(({ socket, node }) => `${socket}.${node}`)).toEqual(["0.0", "0.1", "1.2", "1.3"]);
  });

  it("lists CXL or GPU memory as nodes without CPUs, in numeric order", () => {
    const { nodes } = topologyOf({ [`${NODE}/node250/cpulist`]: "\n", [`${NODE}/node8/cpulist`]: "\n" });
    expect(nodes.map(({ id, cpus }) => `${id}:${cpus.length}`)).toEqual(["0:4", "1:4", "8:0", "250:0"]);
  });

  it("drops offline CPUs that their node still lists, and gives a CPU of no node none", () => {
    const { cpus, nodes } = topologyOf({ [`${CPU}/online`]: "1-3,5,9\n" });
    expect(nodes.map((node) => node.cpus)).toEqual([
      [1, 5],
      [2, 3],
    ]);
    expect(cpus.map(({ id, node }) => `${id}:${node}`)).toEqual(["1:0", "2:1", "3:1", "5:0", "9:null"]);
  });

  it("obeys a cpuset of cgroup version 1", () => {
    const topology = topologyOf({
      "proc/mounts": "none /dev/cpuset cpuset rw 0 0\n",
      "proc/self/cpuset": "/job\n",
      "dev/cpuset/job/cpus": "2-3,6\n",
      "dev/cpuset/job/mems": "1\n",
    });
    expect(topology).toMatchObject({ allowedCpus: [2, 3, 6], allowedNodes: [1] });
  });

  it("names no platform for an Arm processor without a known PMU", () => {
    const root = folderWith({ ...twoSocketFiles(), "proc/cpuinfo": "CPU implementer\t: 0x41\nCPU part\t: 0xd0c\n" });
    expect(describeHost(inspectHost(root)).platform).toBeNull();
  });

  it("refuses a folder that is no host", () => {
    expect(() => inspectHost(folderWith())).toThrow(/Found no CPUs/);
  });
});

const trees = referenceData("topologies");

describe.skipIf(!trees)("hwloc's trees of real machines", () => {
  function hostOf(prefix) {
    const folder = folderWith();
    // Creating files takes most of the time, and the topology needs none of these.
    const unused = ["pci0000:*", "LNXSYSTM:*", "cpuidle", "power"].map((name) => `--exclude=${name}`);
    execFileSync("tar", [
      ...unused,
      "-xf",
      join(
        trees,
        readdirSync(trees).find((name) => name.startsWith(prefix)),
      ),
      "-C",
      folder,
    ]);
    const host = describeHost(inspectHost(join(folder, readdirSync(folder)[0])));
    return { ...host, ...host.topology, ids: host.topology.cpus.map(({ id }) => id) };
  }

  it("a two-socket E5-2680", () => {
    const { platform, cpus, nodes, caches } = hostOf("32em64t");
    expect([platform, distinct(cpus, "socket"), distinct(cpus, "core")]).toEqual(["snbep", 2, 16]);
    expect(nodes).toMatchObject([
      { id: 0, cpus: range(0, 7), distances: [10, 21] },
      { id: 1, cpus: range(8, 15) },
    ]);
    expect(caches.filter(({ level }) => level === 3).map(({ bytes }) => bytes)).toEqual([20 << 20, 20 << 20]);
  });

  it("Arm, with two nodes a socket", () => {
    const { platform, cpus, nodes } = hostOf("128arm");
    expect([platform, distinct(cpus, "socket"), distinct(cpus, "core"), nodes.length]).toEqual(["kunpeng", 2, 128, 4]);
  });

  it("an old cpuset, and an offline CPU that its node still lists", () => {
    const { allowedCpus, allowedNodes, nodes } = hostOf("16amd64");
    expect(allowedCpus).toEqual([0, 1, 2, 3, 5, 6, 12, 13, 14, 15]);
    expect(allowedNodes).toEqual([1, 2, 3, 4]);
    expect(nodes[2].cpus).toEqual([5]);
  });

  it("memory tiers without CPUs", () => {
    const { nodes } = hostOf("fakehetero");
    expect(nodes.map(({ id, cpus }) => [id, cpus.length])).toEqual([
      [0, 2],
      [1, 2],
      [2, 2],
      [4, 0],
      [6, 0],
      [8, 0],
      [9, 0],
    ]);
  });

  it("POWER9 with GPU memory", () => {
    const { ids, cpus, nodes } = hostOf("nvidia");
    expect(ids).toEqual([...range(0, 15), ...range(88, 103)]);
    expect(distinct(cpus, "core")).toBe(8);
    expect(nodes.map(({ id }) => id)).toEqual([0, 8, ...range(250, 255)]);
    expect(nodes[1].cpus).toEqual(range(88, 103));
  });

  it("CPU 0 and node 0 offline", () => {
    const { platform, ids, cpus, nodes } = hostOf("offline");
    expect([platform, ids]).toEqual(["hsx", range(4, 20)]);
    expect(nodes).toMatchObject([{ id: 1, cpus: range(5, 19, 2) }]);
    expect(cpus[0].node).toBeNull();
  });
});
