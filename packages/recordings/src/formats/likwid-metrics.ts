// likwid's own figures of memory traffic, which stand in for counts where a recording has none that pmon knows.
import { groupBy } from "@pmon-bench/pmon-core";
import type { Reading } from "../format.js";

const TRAFFIC =
  /^(?:(HBM|MCDRAM|PMM|CXL)(?: Memory)?|(?:DDR )?Memory|DDR) (?:(read|load)|(write|writeback|evict))? ?(?:(data volume \[GBytes\])|bandwidth \[MBytes\/s\])$/i;

export const RUNTIME = /^(Runtime \(RDTSC\)|RDTSC Runtime) \[s\]/i;

export interface TrafficMetric {
  event: string;
  /** Whether it is in GB, and not in MB per second. */
  isVolume: boolean;
}

export type Figure = TrafficMetric & Pick<Reading, "line" | "place" | "value">;

/** The groups for HBM may call their metrics "Memory" too, so the group's name counts where it is known. */
export function trafficMetricOf(name: string, group = ""): TrafficMetric | undefined {
  const match = TRAFFIC.exec(name);
  if (!match) return undefined;
  const [, other, read, write, volume] = match;
  const memory = other ?? (group === "HBM" ? group : "Memory");
  return { event: `${memory} ${read ? "read " : write ? "write " : ""}data volume`, isVolume: volume !== undefined };
}

/** Gives bytes. A bandwidth is used only where there is no volume, and a total only where its parts are missing. */
export function readingsOf(figures: readonly Figure[], secondsAt: (place: string) => number | undefined): Reading[] {
  const has = (event: string): boolean => figures.some((figure) => figure.event === event);
  return [...groupBy(figures, ({ event }) => event)].flatMap(([event, all]) => {
    if (["read", "write"].every((part) => has(event.replace("data", `${part} data`)))) return [];
    const volumes = all.filter(({ isVolume }) => isVolume);
    return (volumes.length > 0 ? volumes : all).map(({ line, place, value, isVolume }) => {
      const bytes = (value ?? NaN) * (isVolume ? 1e9 : 1e6 * (secondsAt(place) ?? NaN));
      const whole = Number.isNaN(bytes) ? null : Math.round(bytes);
      return { line, event, box: null, place, value: whole, unit: "bytes", share: 1 };
    });
  });
}
