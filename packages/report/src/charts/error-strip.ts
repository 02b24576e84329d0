// The plot in one row of the chart of all formulas. Its coordinates are percentages, so it fits any width.
import type { Deviation } from "@pmon-bench/analysis";
import { type Html, html } from "../page/html.js";
import { ERROR_SCALE, describeDeviation, isOffScale, placeOfError, signedPercent } from "./error-scale.js";

/** The scale reaches this far from the middle. The margins beyond it hold the arrows of errors that are off the scale. */
const REACH = 44;

const xOf = (error: number): number => 50 + REACH * Math.max(-1, Math.min(1, placeOfError(error)));
const percent = (x: number): string => `${Number(x.toFixed(2))}%`;

/** A band that leaves the scale covers the margin too, unless the error lies beyond even that band. */
function bandEnd(end: number | null, side: -1 | 1, value: number): number {
  const coversMargin = end === null || (isOffScale(end) && side * value <= side * end);
  return coversMargin ? 50 + 50 * side : xOf(end);
}

function marker(value: number): Html {
  if (!isOffScale(value)) return html`<circle class="point" cx="${percent(xOf(value))}" cy="50%" r="3.5" />`;
  const side = Math.sign(value);
  return html`<svg x="${percent(50 + (REACH + 3) * side)}" y="50%">
    <path class="point" d="M${-4 * side} -5v10l${9 * side} -5z" />
  </svg>`;
}

const GRID = ERROR_SCALE.ticks.map((tick) => {
  const x = percent(xOf(tick));
  return html`<line class="${tick === 0 ? "zero" : "grid"}" x1="${x}" x2="${x}" y2="100%" />`;
});

export const ERROR_AXIS = html`<svg aria-hidden="true">
  ${ERROR_SCALE.ticks.map((tick) => html`<text x="${percent(xOf(tick))}" y="70%">${signedPercent(tick, 0)}</text>`)}
</svg>`;

export function errorStrip(deviation: Deviation): Html {
  const { value, interval, allowed } = deviation;
  const [from, to] = [bandEnd(allowed[0], -1, value), bandEnd(allowed[1], 1, value)];
  const [low, high] = interval?.map((end) => percent(xOf(end))) ?? [];
  return html`<svg role="img" aria-label="${describeDeviation(deviation)}">
    <rect class="band" x="${percent(from)}" width="${percent(to - from)}" y="50%" height="14" />
    ${GRID}${interval && html`<line class="interval" x1="${low}" x2="${high}" y1="50%" y2="50%" />`}${marker(value)}
  </svg>`;
}
