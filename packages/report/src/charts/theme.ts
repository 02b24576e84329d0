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
  axisXBand: { labelAngle: 0 },
  legend: {
    labelColor: INK,
    titleColor: INK,
    orient: "top",
    labelFontSize: 12,
    title: null,
    columns: 4,
    labelLimit: 0,
    columnPadding: 18,
    symbolOpacity: 1,
  },
};

export const FRAME = { width: 780, height: 300, config } satisfies Partial<TopLevelSpec>;

/** Shown on hover and read by screen readers. Every row of data has a `description` field. */
export const DESCRIPTION = { description: { field: "description" }, tooltip: { field: "description" } };

/** Calendar time, from a `time` field in ISO 8601. UTC keeps a chart the same wherever it is drawn. */
export const CALENDAR_X = {
  field: "time",
  type: "temporal",
  title: "Time (UTC)",
  scale: { type: "utc" },
  axis: {
    tickCount: 8,
    labelOverlap: true,
    labelSeparation: 8,
    labelExpr:
      "utcFormat(datum.value, utcseconds(datum.value) ? '%H:%M:%S' : utchours(datum.value) + utcminutes(datum.value) ? '%H:%M' : '%Y-%m-%d')",
  },
} as const;

/** For a chart that also has a form for phones. */
export const WIDE_FRAME = { ...FRAME, usermeta: { narrows: true } };

/** For a chart that the page shows in HTML of its own, and that is drawn only for export. */
export const EXPORT_FRAME = { ...FRAME, usermeta: { exportOnly: true } };

/** A chart's form for phones, which has no room for the labels on the marks. */
export function narrowFormOf(spec: TopLevelSpec): TopLevelSpec | undefined {
  if (!spec.usermeta?.narrows || !("layer" in spec)) return undefined;
  const layer = spec.layer.filter(
    (part) => !("mark" in part && typeof part.mark === "object" && part.mark.type === "text"),
  );
  const legend = { ...config.legend, columns: 2 };
  return {
    ...spec,
    layer,
    width: 270,
    height: 220,
    config: { ...config, legend, axisXBand: { labelAngle: -50 }, axisX: { labelSeparation: 6 } },
  };
}
