// The wording of a capacity answer, for both `pmon plan` and the report's planner.
import type { Capacity, Estimate } from "./answer.js";

const LIMITS = {
  latency: "where latency reaches the budget",
  measured: "the most that was measured",
  "idle latency": "as even the idle latency exceeds the budget",
};

function formatFigure(value: number | null, divisor = 1): string {
  if (value === null) return "no number";
  const digits = Math.abs(value / divisor) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return (value / divisor).toLocaleString("en-US", digits);
}

function formatEstimate({ value, low, high }: Record<keyof Estimate, number | null>, unit = "", divisor = 1): string {
  const range = low === high ? "" : ` (${formatFigure(low, divisor)} to ${formatFigure(high, divisor)})`;
  return `${formatFigure(value, divisor)}${unit}${range}`;
}

export function formatRateEstimate(bytesPerSecond: Estimate): string {
  return formatEstimate(bytesPerSecond, " GB/s", 1e9);
}

export function describeAnswer(answer: Capacity | { refusal: string }): [label: string, text: string][] {
  if ("refusal" in answer) return [["No answer", answer.refusal]];
  const {
    usable,
    limit,
    withinBudgetAgainAt,
    headroom,
    latencyNsAtDemand,
    isLatencyUpperBound,
    instances,
    servers,
    years,
  } = answer;
  const rows: [string, string | false | undefined][] = [
    ["Usable bandwidth", `${formatRateEstimate(usable)}, ${LIMITS[limit]}`],
    [
      "Beyond that",
      withinBudgetAgainAt !== undefined &&
        `the curve is within the budget again at ${formatFigure(withinBudgetAgainAt, 1e9)} GB/s, but lighter loads exceed it`,
    ],
    ["Headroom with one instance", headroom && formatRateEstimate(headroom)],
    [
      "Latency with one instance",
      latencyNsAtDemand !== undefined &&
        (latencyNsAtDemand === null
          ? "not known: the demand lies beyond what was measured"
          : `${formatFigure(latencyNsAtDemand)} ns${isLatencyUpperBound ? " or less: the curve starts at a heavier load" : ""}`),
    ],
    ["Instances on a server", instances && formatEstimate(instances)],
    [
      "Servers needed",
      servers &&
        (servers.value === null ? "no number will do, as the workload does not fit on one" : formatEstimate(servers)),
    ],
    [
      "One instance outgrows it",
      years && (years.high === 0 ? "it has already" : `in ${formatEstimate(years, " years")}`),
    ],
  ];
  return rows.flatMap(([label, text]) => (text ? [[label, text] as [string, string]] : []));
}
