// The scale and the words that all drawings of a formula's error share.
import { formatNumber } from "@pmon-bench/pmon-core";
import type { Deviation } from "@pmon-bench/analysis";

/**
 * A symmetric logarithmic scale, which is about linear within `constant` of 0. It shows an error just beyond a tolerance of
 * 2% beside a dead counter. It is the same in every report, so that no error can squash the others.
 */
export const ERROR_SCALE = { limit: 1, constant: 0.02, ticks: [-1, -0.1, -0.02, 0, 0.02, 0.1, 1] };

/** From -1 to 1 for an error that is on the scale. */
export function placeOfError(error: number): number {
  const { limit, constant } = ERROR_SCALE;
  return (Math.sign(error) * Math.log1p(Math.abs(error) / constant)) / Math.log1p(limit / constant);
}

export function isOffScale(error: number): boolean {
  // An error that is printed as 100.0% is on the scale.
  return Math.abs(error) >= ERROR_SCALE.limit + 0.0005;
}

export function signedPercent(fraction: number, decimals = 1): string {
  const digits = Math.abs(100 * fraction).toFixed(decimals);
  return Number(digits) === 0 ? digits : `${fraction < 0 ? "−" : "+"}${digits}`;
}

const UNITS: Record<Deviation["basis"], string> = {
  expected: "%",
  control: "% on a control",
  share: " points",
  range: "% from mid-range",
};

export function formatDeviation({ value, basis }: Deviation): string {
  const isMultiple = basis === "expected" && value > 0 && isOffScale(value);
  return isMultiple ? `${formatNumber(1 + value)} times` : `${signedPercent(value)}${UNITS[basis]}`;
}

export function describeDeviation(deviation: Deviation): string {
  const { test, basis, interval, allowed } = deviation;
  const figure = (end: number | null): string =>
    end === null ? "no limit" : `${signedPercent(end)}${basis === "share" ? " points" : "%"}`;
  const spread = interval ? `interval ${interval.map(figure).join(" to ")}` : "no interval";
  return `${test}: ${formatDeviation(deviation)} (${spread}). Allowed: ${allowed.map(figure).join(" to ")}.`;
}
