import { type Cache, type Cpu, InputError, type NumaNode, type Topology, parseSize } from "@pmon-bench/pmon-core";
import { allowedIds } from "./cgroups.js";
import type { SystemFiles } from "./system-files.js";

const CPUS = "sys/devices/system/cpu";
export const NODES = "sys/devices/system/node";

export function onlineCpus(files: SystemFiles): number[] {
  const listed = files.idList(`${CPUS}/online`);
  if (listed?.length) return listed;
  return files.numbered(CPUS, "cpu").filter((id) => files.number(`${CPUS}/cpu${id}/online`) !== 0);
}

export function hasOfflineCpus(files: SystemFiles): boolean {
  return files.numbered(CPUS, "cpu").length > onlineCpus(files).length;
}

/** Some kernels give only the mask, and some keep offline CPUs in the list. */
function cpuSet(files: SystemFiles, list: string, mask: string, online: Set<number>): number[] | undefined {
  return (files.idList(list) ?? files.idMask(mask))?.filter((id) => online.has(id));
}

function readNodes(files: SystemFiles, online: Set<number>): NumaNode[] {
  const ids = files.numbered(NODES, "node");
  if (ids.length === 0) {
    // A kernel built without NUMA has one implicit node.
    const memoryBytes = files.meminfo("proc/meminfo").get("MemTotal") ?? null;
    return [{ id: 0, cpus: [...online], memoryBytes, distances: [] }];
  }
  return ids.map((id) => {
    const folder = `${NODES}/node${id}`;
    return {
      id,
      cpus: cpuSet(files, `${folder}/cpulist`, `${folder}/cpumap`, online) ?? [],
      memoryBytes: files.meminfo(`${folder}/meminfo`).get("MemTotal") ?? null,
      distances: files.text(`${folder}/distance`)?.match(/\d+/g)?.map(Number) ?? [],
    };
  });
}

function readCpu(files: SystemFiles, id: number, online: Set<number>, nodes: NumaNode[]): Cpu {
  const folder = `${CPUS}/cpu${id}/topology`;
  const socket = files.number(`${folder}/physical_package_id`) ?? -1;
  // core_id repeats across sockets and dies, so a core's id is the number of its first SMT sibling.
  const siblings = cpuSet(files, `${folder}/thread_siblings_list`, `${folder}/thread_siblings`, online);
  return {
    id,
    socket: socket >= 0 ? socket : null,
    core: siblings?.[0] ?? id,
    node: nodes.find((node) => node.cpus.includes(id))?.id ?? null,
  };
}

function readCaches(files: SystemFiles, online: Set<number>): Cache[] {
  const caches = new Map<string, Cache>();
  for (const id of online) {
    for (const index of files.numbered(`${CPUS}/cpu${id}/cache`, "index")) {
      const folder = `${CPUS}/cpu${id}/cache/index${index}`;
      const level = files.number(`${folder}/level`);
      const size = files.text(`${folder}/size`) ?? "";
      if (level === undefined || !/^[1-9]\d*[KM]?$/.test(size) || files.text(`${folder}/type`) === "Instruction")
        continue;
      const shared = cpuSet(files, `${folder}/shared_cpu_list`, `${folder}/shared_cpu_map`, online);
      const cpus = shared?.length ? shared : [id];
      caches.set(`${level}:${cpus.join()}`, { level, bytes: parseSize(size), cpus });
    }
  }
  return [...caches.values()].sort((a, b) => a.level - b.level);
}

export function readTopology(files: SystemFiles): Topology {
  const ids = onlineCpus(files);
  if (ids.length === 0) {
    throw new InputError(
      `Found no CPUs in ${CPUS} under ${files.root}. Give a folder that holds a Linux host's sys/ and proc/, or a file from \`pmon doctor --capture\`.`,
    );
  }
  const online = new Set(ids);
  const nodes = readNodes(files, online);
  const allowedNodes = allowedIds(files, "mems");
  return {
    cpus: ids.map((id) => readCpu(files, id, online, nodes)),
    allowedCpus: allowedIds(files, "cpus")?.filter((id) => online.has(id)) ?? ids,
    nodes,
    allowedNodes: nodes
      .filter(({ id, memoryBytes }) => memoryBytes !== 0 && (allowedNodes?.includes(id) ?? true))
      .map(({ id }) => id),
    caches: readCaches(files, online),
  };
}
