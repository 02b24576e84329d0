import { type Timeline, formatDateTime, formatNumber, formatRate } from "@pmon-bench/pmon-core";
import { mean } from "simple-statistics";
import type { TopLevelSpec } from "vega-lite";
import { CALENDAR_X, DESCRIPTION, WIDE_FRAME } from "./theme.js";

/** The limit for all lines together. More points would only make the page larger. */
const MOST_POINTS = 800;
const BYTE_RATE = "bytes/s";

export function lineName({ name, socket }: Timeline["series"][number]): string {
  return socket === null ? name : `${name}, socket ${socket}`;
}

export function formatLevel(value: number, unit: string): string {
  return unit === BYTE_RATE ? formatRate(value) : `${formatNumber(value)} ${unit}`.trim();
}

export function formatMoment(seconds: number, isDated: boolean): string {
  return isDated ? formatDateTime(seconds) : `${formatNumber(seconds)} s`;
}

/** All series must be in `unit`. A dated timeline's ends are in Unix time. */
export function timelineChart({ ends, series }: Timeline, unit: string, isDated: boolean): TopLevelSpec {
  const stride = Math.ceil((ends.length * series.length) / MOST_POINTS);
  const [divisor, shown] = unit === BYTE_RATE ? [1e9, "GB/s"] : [1, unit];
  const rows = series.flatMap((line) =>
    Array.from({ length: Math.ceil(ends.length / stride) }, (_, index) => {
      const counted = line.values.slice(index * stride, (index + 1) * stride).filter((value) => value !== null);
      const [name, time = 0, level] = [
        lineName(line),
        ends[Math.min(ends.length, (index + 1) * stride) - 1],
        counted.length > 0 ? mean(counted) : null,
      ];
      const description = `${name} at ${formatMoment(time, isDated)}: ${level === null ? "not counted" : formatLevel(level, unit)}`;
      return {
        name,
        time: isDated ? new Date(1000 * time).toISOString() : time,
        value: level === null ? null : level / divisor,
        description,
      };
    }),
  );
  return {
    ...WIDE_FRAME,
    data: { values: rows },
    encoding: {
      x: isDated
        ? CALENDAR_X
        : {
            field: "time",
            type: "quantitative",
            title: "Time (s)",
            scale: { nice: false, zero: false },
            axis: { tickCount: 10 },
          },
      y: { field: "value", type: "quantitative", title: shown === "" ? "Counted" : `Counted (${shown})` },
      color: { field: "name", type: "nominal" },
    },
    layer: [
      { mark: { type: "line", strokeWidth: 1.5, aria: false } },
      { mark: { type: "circle", size: isDated ? 6 : 14, opacity: 1 }, encoding: DESCRIPTION },
    ],
  };
}
