import { type Timeline, formatNumber, formatRate } from "@pmon-bench/pmon-core";
import { mean } from "simple-statistics";
import type { TopLevelSpec } from "vega-lite";
import { DESCRIPTION, FRAME } from "./theme.js";

/** In all of the lines together. More would add weight to the page and nothing to the picture. */
const MOST_POINTS = 1600;

export function timelineChart({ ends, series }: Timeline): TopLevelSpec {
  const stride = Math.ceil((ends.length * series.length) / MOST_POINTS);
  const values = series.flatMap(({ quantity, socket, bytesPerSecond }) => {
    const name = socket === null ? quantity : `${quantity}, socket ${socket}`;
    return Array.from({ length: Math.ceil(ends.length / stride) }, (_, index) => {
      const rates = bytesPerSecond.slice(index * stride, (index + 1) * stride).filter((rate) => rate !== null);
      const [time = 0, rate] = [
        ends[Math.min(ends.length, (index + 1) * stride) - 1],
        rates.length > 0 ? mean(rates) : null,
      ];
      return {
        name,
        time,
        rate: rate === null ? null : rate / 1e9,
        description: `${name} at ${formatNumber(time)} s: ${rate === null ? "not counted" : formatRate(rate)}`,
      };
    });
  });
  return {
    ...FRAME,
    data: { values },
    encoding: {
      x: { field: "time", type: "quantitative", title: "Time (s)", scale: { nice: false, zero: false } },
      y: { field: "rate", type: "quantitative", title: "Counted (GB/s)" },
      color: { field: "name", type: "nominal", legend: { columns: 4, labelLimit: 0 } },
    },
    layer: [
      { mark: { type: "line", strokeWidth: 1.5, aria: false } },
      { mark: { type: "circle", size: 14, opacity: 1 }, encoding: DESCRIPTION },
    ],
  };
}
