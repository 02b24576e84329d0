// Chooses the host CPU for a guest whose QEMU must stay on one.
import { readFileSync, readdirSync } from "node:fs";

function statusOf(pid: string): string {
  try {
    return readFileSync(`/proc/${pid}/status`, "utf8");
  } catch {
    // The process has ended since it was listed.
    return "";
  }
}

function cpusIn(status: string): number[] {
  const ranges = /^Cpus_allowed_list:\s*(\S+)/m.exec(status)?.[1]?.split(",") ?? [];
  return ranges.flatMap((range) => {
    const [first = 0, last = first] = range.split("-").map(Number);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
}

/** Of the CPUs that this process may use, the one to which the fewest guests are pinned. */
export function leastPinnedCpu(): number {
  const pinned = readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .map(statusOf)
    .filter((status) => /^Name:\s*qemu-system/.test(status))
    .map(cpusIn)
    .flatMap((cpus) => (cpus.length === 1 ? cpus : []));
  const guestsOn = (cpu: number): number => pinned.filter((other) => other === cpu).length;
  return cpusIn(statusOf("self")).reduce((best, cpu) => (guestsOn(cpu) < guestsOn(best) ? cpu : best));
}
