import { expect } from "vitest";

/** Counts a second by socket, from `perf stat -x ';' --per-socket` with one event and `duration_time`. */
export function perfRates(csv) {
  const rows = csv
    .split("\n")
    .filter((line) => /^S\d/.test(line))
    .map((line) => line.split(";"));
  const seconds = Number(rows.find((row) => row[4] === "duration_time")[2]) / 1e9;
  return rows.filter((row) => row[4] !== "duration_time").map((row) => Number(row[2]) / seconds);
}

export const pmonRates = ({ values, seconds }) => values.map(({ value }) => value / seconds);

export const near = (values, tolerance) =>
  values.map((wanted) =>
    expect.toSatisfy((value) => Math.abs(value / wanted - 1) <= tolerance, `within ${tolerance} of ${wanted}`),
  );
