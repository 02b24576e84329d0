import type { SystemFiles } from "../host/system-files.js";
import { type SectorSource, allDiskSources } from "./block-statistics.js";

/** The sectors of all disks as one total that never falls, while disks are added, removed and replaced. */
export function followDisks(files: SystemFiles): SectorSource {
  const listing = (): string => files.list("sys/block").join();
  let [listed, sources] = [listing(), allDiskSources(files)];
  let latest = new Map<string, bigint[]>();
  const totals = [0n, 0n];
  return {
    name: "disks",
    read() {
      const now = listing();
      if (now !== listed) [listed, sources] = [now, allDiskSources(files)];
      const earlier = latest;
      latest = new Map();
      for (const source of sources) {
        const counts = source.read().flatMap((count) => (count === undefined ? [] : BigInt(count)));
        if (counts.length < totals.length) continue;
        latest.set(source.name, counts);
        counts.forEach((count, side) => {
          // A new disk has counted from 0, and so has one that took another's name.
          const before = earlier.get(source.name)?.[side] ?? 0n;
          totals[side] = (totals[side] ?? 0n) + (count < before ? count : count - before);
        });
      }
      return [String(totals[0]), String(totals[1])];
    },
  };
}
