// likwid's own figures of memory traffic, which stand in for counts where a recording has none that pmon knows.
import { groupBy } from "@pmon-bench/pmon-core";
import type { Reading } from "../format.js";

const TRAFFIC =
  /^(?:(HBM|MCDRAM|PMM|CXL)(?: Memory)?|(?:DDR )?Memory|DDR) (?:(read|load)|(write|writeback|evict))? ?(?:(data volume \[GBytes\])|bandwidth \[MBytes\/s\])$/i;

/** likwid prints four decimals, which leave a volume of fewer GB than this more than 0.1% off. */
const SMALL_VOLUME = 0.05;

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

function bandwidthBeside({ event, place }: Figure, figures: readonly Figure[]): Figure | undefined {
  return figures.find((other) => !other.isVolume && other.place === place && other.event === event && other.value);
}

/** The time of each place that has both a volume and its bandwidth. The largest volume has lost least to rounding. */
export function timesIn(figures: readonly Figure[]): Map<string, number> {
  const volumes = figures.filter(({ isVolume, value }) => isVolume && value);
  const times = new Map<string, number>();
  for (const volume of volumes.sort((a, b) => (a.value ?? 0) - (b.value ?? 0))) {
    const seconds = (1000 * (volume.value ?? NaN)) / (bandwidthBeside(volume, figures)?.value ?? NaN);
    if (seconds > 0) times.set(volume.place, seconds);
  }
  return times;
}

/**
 * Gives bytes. A bandwidth is used only where the volume is missing or small, and a total only where its parts are
 * missing.
 */
export function readingsOf(figures: readonly Figure[], secondsAt: (place: string) => number | undefined): Reading[] {
  const has = (event: string): boolean => figures.some((figure) => figure.event === event);
  return [...groupBy(figures, ({ event }) => event)].flatMap(([event, all]) => {
    if (["read", "write"].every((part) => has(event.replace("data", `${part} data`)))) return [];
    const volumes = all.filter(({ isVolume }) => isVolume);
    const exact = (volume: Figure): Figure =>
      (volume.value ?? 0) < SMALL_VOLUME && secondsAt(volume.place) ? (bandwidthBeside(volume, all) ?? volume) : volume;
    return (volumes.length > 0 ? volumes.map(exact) : all).map(({ line, place, value, isVolume }) => {
      const bytes = (value ?? NaN) * (isVolume ? 1e9 : 1e6 * (secondsAt(place) ?? NaN));
      const whole = Number.isNaN(bytes) ? null : Math.round(bytes);
      return { line, event, box: null, place, value: whole, unit: "bytes", share: 1 };
    });
  });
}
