import type { Config, TopLevelSpec } from "vega-lite";

/** Okabe and Ito's colours, which readers with any common colour blindness can tell apart. */
export const PALETTE = [
  "#0072b2",
  "#e69f00",
  "#009e73",
  "#cc79a7",
  "#56b4e9",
  "#d55e00",
  "#8c8c8c",
  "#b8a900",
  "#7a5cc0",
  "#8c5a2b",
];

/** Text and lines take the page's colour, so one drawing serves the light and the dark theme. */
export const INK = "currentColor";

const config: Config = {
  background: "transparent",
  font: "system-ui, sans-serif",
  view: { stroke: null },
  range: { category: PALETTE },
  axis: {
    labelColor: INK,
    titleColor: INK,
    gridColor: INK,
    domainColor: INK,
    tickColor: INK,
    gridOpacity: 0.1,
    domainOpacity: 0.35,
    tickOpacity: 0.35,
    labelFontSize: 12,
    titleFontSize: 12,
    titleFontWeight: 500,
    titlePadding: 10,
  },
  legend: {
    labelColor: INK,
    titleColor: INK,
    orient: "top",
    labelFontSize: 12,
    title: null,
    columnPadding: 18,
    symbolOpacity: 1,
  },
};

export const FRAME = { width: 780, height: 300, config } satisfies Partial<TopLevelSpec>;

/** Shown on hover and read by screen readers. Every row of data carries its own sentence. */
export const DESCRIPTION = { description: { field: "description" }, tooltip: { field: "description" } };
