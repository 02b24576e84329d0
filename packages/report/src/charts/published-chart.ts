import { formatNumber } from "@pmon-bench/pmon-core";
import type { TopLevelSpec } from "vega-lite";
import { DESCRIPTION, FRAME, INK, PALETTE } from "./theme.js";

interface Bar {
  label: string;
  value: number;
  isThisServer: boolean;
}

const ROW_HEIGHT = 42;

/** Each name stands above its bar, so that the chart fits a phone and no name is cut. */
export function publishedChart(bars: readonly Bar[], title: string, unit: string): TopLevelSpec {
  const values = bars.map((bar, order) => ({
    ...bar,
    order,
    text: `${bar.label}: ${formatNumber(bar.value)}`,
    description: `${bar.label}: ${formatNumber(bar.value)} ${unit}`,
  }));
  return {
    ...FRAME,
    width: 340,
    height: ROW_HEIGHT * bars.length,
    data: { values },
    encoding: { y: { field: "order", type: "ordinal", axis: null } },
    layer: [
      {
        mark: { type: "bar", height: 12, yOffset: 9, cornerRadiusEnd: 2 },
        encoding: {
          x: { field: "value", type: "quantitative", title, axis: { tickCount: 5 } },
          color: { condition: { test: "datum.isThisServer", value: PALETTE[0] ?? INK }, value: "#8c8c8c" },
          ...DESCRIPTION,
        },
      },
      {
        mark: { type: "text", align: "left", x: 2, dy: -7, color: INK, fontSize: 12, aria: false },
        encoding: { text: { field: "text" } },
      },
    ],
  };
}
