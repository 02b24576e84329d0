// Calendar time, which is Unix time in seconds. It is shown in UTC, so that a report is the same wherever it is drawn.
import { formatNumber } from "./units.js";

export const DAY_SECONDS = 86_400;

/** Such as 2026-09-30. */
export function formatDate(unixSeconds: number): string {
  return new Date(1000 * unixSeconds).toISOString().slice(0, 10);
}

/** Such as 2026-09-30 14:05 UTC. */
export function formatDateTime(unixSeconds: number): string {
  return `${new Date(1000 * unixSeconds).toISOString().slice(0, 16).replace("T", " ")} UTC`;
}

/** A length of time, from seconds to months. */
export function formatSpan(seconds: number): string {
  if (seconds < 120) return `${formatNumber(seconds)} s`;
  if (seconds < 7200) return `${formatNumber(seconds / 60)} min`;
  return seconds < 2 * DAY_SECONDS
    ? `${formatNumber(seconds / 3600)} h`
    : `${formatNumber(seconds / DAY_SECONDS)} days`;
}
