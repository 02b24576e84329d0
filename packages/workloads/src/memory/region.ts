import { existsSync, readFileSync } from "node:fs";
import { getSystemErrorName } from "node:util";
import { HostError, formatSize, sumOf } from "@pmon-bench/pmon-core";
import { addon } from "../addon.js";

const HUGE_PAGE_SIZE = "/sys/kernel/mm/transparent_hugepage/hpage_pmd_size";

export function hugePageBytes(): number | null {
  return existsSync(HUGE_PAGE_SIZE) ? Number(readFileSync(HUGE_PAGE_SIZE, "utf8")) : null;
}

/** Maps untouched memory and returns the region's number. */
export function mapRegion(bytes: number, hugePages: boolean): number {
  const region = addon().map({ bytes, alignment: hugePageBytes() ?? addon().pageBytes, hugePages });
  if (region < 0) {
    throw new HostError(
      `Cannot map ${formatSize(bytes)} (${getSystemErrorName(region)}). ` +
        "Ask for a smaller size, or lift the limit in `ulimit -v`, `ulimit -d` or vm.overcommit_memory.",
    );
  }
  return region;
}

/** The bytes of these regions that transparent huge pages (THP) back. MADV_HUGEPAGE does not guarantee any. */
export function hugeBytesIn(regions: readonly number[]): number | null {
  if (!existsSync("/proc/self/smaps")) return null;
  const smaps = readFileSync("/proc/self/smaps", "utf8");
  const bytes = sumOf(regions, (region) => {
    const start = addon().address({ region }).toString(16);
    return 1024 * Number(new RegExp(`^0*${start}-[^]*?^AnonHugePages:\\s+(\\d+) kB`, "m").exec(smaps)?.[1]);
  });
  return Number.isNaN(bytes) ? null : bytes;
}
