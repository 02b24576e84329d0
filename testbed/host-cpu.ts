// Chooses the host CPU for a guest whose QEMU must stay on one.
import { SystemFiles } from "@pmon-bench/hw-driver";
import { parseIdList } from "@pmon-bench/pmon-core";

const cpusIn = (status: ReadonlyMap<string, string>): number[] =>
  parseIdList(status.get("Cpus_allowed_list") ?? "") ?? [];

/** Of the CPUs that this process may use, the one to which the fewest guests are pinned. */
export function leastPinnedCpu(): number {
  const files = new SystemFiles();
  const pinned = files
    .numbered("proc", "")
    .map((pid) => files.fields(`proc/${pid}/status`))
    .filter((status) => status.get("Name")?.startsWith("qemu-system"))
    .map(cpusIn)
    .flatMap((cpus) => (cpus.length === 1 ? cpus : []));
  const guestsOn = (cpu: number): number => pinned.filter((other) => other === cpu).length;
  return cpusIn(files.fields("proc/self/status")).reduce((best, cpu) => (guestsOn(cpu) < guestsOn(best) ? cpu : best));
}
