import { readFileSync } from "node:fs";

/** The NUMA nodes that have memory in ZONE_MOVABLE, from the text of /proc/zoneinfo. */
export function parseMovableNodes(zoneinfo: string): number[] {
  return zoneinfo.split(/^(?=Node \d)/m).flatMap((zone) => {
    const [, node, pages] = /^Node (\d+), zone +Movable$[^]*?^\s+present\s+(\d+)/m.exec(zone) ?? [];
    return Number(pages) > 0 ? Number(node) : [];
  });
}

/** Null where a sandbox hides the zones. */
export function readMovableNodes(): number[] | null {
  try {
    return parseMovableNodes(readFileSync("/proc/zoneinfo", "utf8"));
  } catch {
    return null;
  }
}
