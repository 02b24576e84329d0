import { formatNumber, plural } from "@pmon-bench/pmon-core";
import type { TopLevelSpec } from "vega-lite";
import { type Comparison, type Distribution, formatChange } from "@pmon-bench/analysis";
import { DESCRIPTION, FRAME, INK, PALETTE } from "./theme.js";

const BINS = 40;
const NAMED = 3;
const [BLUE = "", , GREEN = "", , , RED = "", GREY = ""] = PALETTE;

/**
 * A histogram, whose size does not grow with the fleet. A dot on each bar keeps a lone server visible beside hundreds.
 */
export function distributionChart({ unit, values, median }: Distribution, outliers: ReadonlySet<string>): TopLevelSpec {
  const numbers = values.map(({ value }) => value);
  const [least, most] = [Math.min(...numbers, 0.95 * median), Math.max(...numbers, 1.05 * median)];
  const width = ((most - least) / BINS) * (1 + 1e-9);
  const rows = Array.from({ length: BINS }, (_, bin) => {
    const labels = values.flatMap(({ label, value }) => (Math.floor((value - least) / width) === bin ? label : []));
    const [from, to] = [least + bin * width, least + (bin + 1) * width];
    const who = labels.length <= NAMED ? labels.join(", ") : plural(labels.length, "server");
    const standing = labels.every((label) => outliers.has(label)) ? "outlier" : "usual";
    return {
      from,
      to,
      middle: (from + to) / 2,
      servers: labels.length,
      standing,
      description: `${formatNumber(from)} to ${formatNumber(to)} ${unit}: ${who}`,
    };
  }).filter(({ servers }) => servers > 0);
  const x = {
    type: "quantitative",
    title: unit,
    scale: { zero: false, domain: [least, most].slice() },
    axis: { tickCount: 5 },
  } as const;
  const y = {
    field: "servers",
    type: "quantitative",
    title: "Servers",
    axis: { tickMinStep: 1, tickCount: 4, format: "d" },
  } as const;
  const color = {
    field: "standing",
    type: "nominal",
    scale: { domain: ["usual", "outlier"].slice(), range: [BLUE, RED].slice() },
    legend: null,
  } as const;
  return {
    ...FRAME,
    width: 350,
    height: 150,
    data: { values: rows },
    layer: [
      {
        mark: { type: "rect", aria: false },
        encoding: { x: { ...x, field: "from" }, x2: { field: "to" }, y, y2: { datum: 0 }, color },
      },
      {
        mark: { type: "circle", size: 45, opacity: 1 },
        encoding: { x: { ...x, field: "middle" }, y, color, ...DESCRIPTION },
      },
    ],
  };
}

/** Plots each figure's change from the baseline, over a band that shows the noise. */
export function changeChart({ differences }: Comparison): TopLevelSpec {
  const widest = 1.15 * Math.max(0.2, ...differences.map(({ change }) => Math.abs(change ?? 0)));
  const rows = differences.flatMap(({ name, unit, change, noise, outcome }) => {
    if (change === null) return [];
    const band = 100 * Math.min(widest, noise ?? widest);
    const gain = 100 * (unit === "ns" ? -change : change);
    return { name, gain, low: -band, high: band, outcome, description: `${name}: ${formatChange(change)}, ${outcome}` };
  });
  const x = {
    type: "quantitative",
    axis: { tickCount: 8 },
    title: "Worse ← change (%) → better",
    scale: { domain: [-100 * widest, 100 * widest].slice(), nice: false },
  } as const;
  const outcomes = ["regression", "better", "within noise", "same"];
  return {
    ...FRAME,
    width: 560,
    height: 19 * rows.length,
    data: { values: rows },
    encoding: {
      y: {
        field: "name",
        type: "nominal",
        sort: null,
        axis: { title: null, labelLimit: 0, ticks: false, domain: false, labelPadding: 8 },
      },
    },
    layer: [
      {
        mark: { type: "bar", color: INK, opacity: 0.1, height: 11, aria: false },
        encoding: { x: { ...x, field: "low" }, x2: { field: "high" } },
      },
      {
        mark: { type: "point", filled: true, size: 70, opacity: 1 },
        encoding: {
          x: { ...x, field: "gain" },
          color: { field: "outcome", type: "nominal", scale: { domain: outcomes, range: [RED, GREEN, GREY, BLUE] } },
          shape: {
            field: "outcome",
            type: "nominal",
            scale: { domain: outcomes, range: ["triangle-left", "triangle-right", "diamond", "circle"] },
          },
          ...DESCRIPTION,
        },
      },
    ],
  };
}
