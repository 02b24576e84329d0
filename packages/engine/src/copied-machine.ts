import { type PerfHost, assumedStorage } from "@pmon-bench/hw-driver";
import { HostError, InputError, KiB, elementAt } from "@pmon-bench/pmon-core";
import { parseMovableNodes } from "@pmon-bench/workloads";
import type { Target } from "./counting/target.js";
import { type Machine, hostMachine } from "./machine.js";
import type { Control } from "./progress.js";

const PAGE_TABLE_ENTRY_BYTES = 8;

/** Planning opens counters and reads them once, to see which boxes answer. Their values are never used. */
function willingKernel(): PerfHost["syscalls"] {
  // A reading has three words, and one more for each member of a group.
  const wordsByFd: number[] = [];
  return {
    open({ groupFd, readsGroup }) {
      if (groupFd >= 0) wordsByFd[groupFd] = elementAt(wordsByFd, groupFd) + 1;
      return wordsByFd.push(readsGroup ? 4 : 3) - 1;
    },
    enable: () => 0,
    read: (fd) => BigUint64Array.BYTES_PER_ELEMENT * elementAt(wordsByFd, fd),
    close: () => undefined,
  };
}

/** A copy of a host's files, to plan for. Every counter that its sysfs offers is taken to open, and nothing can run. */
export function copiedMachine(target: Target, onNotice?: Control["onNotice"]): Machine {
  const { files, topology } = target.host;
  if (topology.allowedCpus.length === 0)
    throw new InputError(`${files.root} allows no online CPU. Check Cpus_allowed_list in its proc/self/status.`);
  const refuse = (): never => {
    throw new HostError(`${files.root} is a copy of a host's files. Measure on that host itself.`);
  };
  const machine = hostMachine({ ...target, host: { ...target.host, syscalls: willingKernel() } }, onNotice);
  const hugePageBytes = files.number("sys/kernel/mm/transparent_hugepage/hpage_pmd_size") ?? null;
  const zones = files.text("proc/zoneinfo");
  return {
    ...machine,
    runtime: {
      ...machine.runtime,
      // A huge page spans what one page of page-table entries maps.
      pageBytes: hugePageBytes === null ? 4 * KiB : Math.sqrt(PAGE_TABLE_ENTRY_BYTES * hugePageBytes),
      hugePageBytes,
      movableNodes: zones === undefined ? null : parseMovableNodes(zones),
      hasMemoryPolicy: false,
      startPool: refuse,
    },
    findStorage: (request) => assumedStorage(files, request),
    chooseEngine: (wanted) => wanted ?? "io_uring",
  };
}
