import { expect } from "vitest";

/** Counts per second by socket, from `perf stat -x ';' --per-socket` with `duration_time` among its events. */
export function perfRates(csv, event) {
  const rows = csv
    .split("\n")
    .filter((line) => /^S\d/.test(line))
    .map((line) => line.split(";"));
  const seconds = Number(rows.find((row) => row[4] === "duration_time")[2]) / 1e9;
  return rows.filter((row) => row[4] === event).map((row) => Number(row[2]) / seconds);
}

export const pmonRates = ({ values, seconds }) => values.map(({ value }) => value / seconds);

export const near = (values, tolerance) =>
  values.map((wanted) =>
    expect.toSatisfy((value) => Math.abs(value / wanted - 1) <= tolerance, `within ${tolerance} of ${wanted}`),
  );
