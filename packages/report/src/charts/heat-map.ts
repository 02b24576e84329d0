import { type FailedPoint, formatNumber, unique } from "@pmon-bench/pmon-core";
import type { TopLevelSpec } from "vega-lite";
import { DESCRIPTION, FRAME, INK } from "./theme.js";

export interface Cell {
  row: string;
  column: string;
  /** Null where there is no result. */
  value: number | null;
  /** Why there is none. Only a failure is outlined. */
  absence?: "failed" | "not run" | "left out";
  description: string;
}

const LARGEST_CELL = 64;
const SMALLEST_LABELLED_CELL = 30;

export function failedCell({ point, pending }: FailedPoint): Omit<Cell, "row" | "column"> {
  const absence = pending ? "not run" : "failed";
  return { value: null, absence, description: `${point}: ${absence}` };
}

/** Rows and columns keep the order of the cells. */
export function heatMap(
  cells: readonly Cell[],
  titles: { row: string; column: string; value: string },
  widest: number,
): TopLevelSpec {
  const [rows, columns] = [unique(cells.map(({ row }) => row)), unique(cells.map(({ column }) => column))];
  const side = Math.min(LARGEST_CELL, widest / columns.length);
  const most = Math.max(...cells.flatMap(({ value }) => value ?? []));
  const values = cells.map((cell) => ({
    ...cell,
    label: cell.value === null ? (cell.absence === "left out" ? "·" : cell.absence) : formatNumber(cell.value),
    ink: cell.value === null ? INK : cell.value > 0.55 * most ? "#fff" : "#111",
  }));
  const axis = { ticks: false, domain: false, labelAngle: 0, labelOverlap: true };
  const label = {
    mark: { type: "text", fontSize: 12, aria: false },
    encoding: { text: { field: "label" }, color: { field: "ink", type: "nominal", scale: null } },
  } as const;
  const hole = {
    transform: [{ filter: "!isValid(datum.value) && datum.absence !== 'left out'" }],
    mark: { type: "rect" as const, fill: "transparent", stroke: INK, strokeDash: [3, 3] },
    encoding: DESCRIPTION,
  };
  return {
    ...FRAME,
    width: side * columns.length,
    height: Math.min(side, 44) * rows.length,
    data: { values },
    encoding: {
      x: { field: "column", type: "ordinal", sort: columns, title: titles.column, axis },
      y: { field: "row", type: "ordinal", sort: rows, title: titles.row, axis },
    },
    layer: [
      ...(cells.some(({ value, absence }) => value === null && absence !== "left out") ? [hole] : []),
      {
        transform: [{ filter: "isValid(datum.value)" }],
        mark: { type: "rect" },
        encoding: {
          fill: {
            field: "value",
            type: "quantitative",
            scale: { scheme: "blues", domain: [0, most] },
            legend: { title: titles.value, titleOrient: "left", gradientLength: 120, gradientThickness: 10 },
          },
          ...DESCRIPTION,
        },
      },
      ...(side >= SMALLEST_LABELLED_CELL ? [label] : []),
    ],
  };
}
