import {
  type Check,
  type CountedCheck,
  type CountedWindow,
  type Quantity,
  type Run,
  type Series,
  evaluateCounts,
  parseFormula,
  sumOf,
} from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";
import { type Fit, type Point, fitLine } from "./fit.js";

export type Outcome = "pass" | "fail" | "inconclusive" | "unsupported";

export interface KernelVerdict {
  kernel: string;
  /** A control should cause none of the quantity, so it is fitted against its work and its slope should be 0. */
  control: boolean;
  points: Point[];
  fit: Fit | null;
  /** The slopes that a correct metric may show: the kernel's range, widened by the tolerance. */
  allowed: [low: number, high: number];
  verdict: Outcome;
}

export interface Verdict {
  metric: string;
  quantity: Quantity;
  verdict: Outcome;
  /** Counted over expected, for the kernel that decided the verdict. */
  slope: number | null;
  source: Run["source"];
  reason: string;
  kernels: KernelVerdict[];
}

/** A pass must rest on a kernel that is sure to cause at least this much of its usual amount. */
const TIGHT_RANGE = 0.9;

function outcomeOf(fit: Fit | null, [lowest, highest]: KernelVerdict["allowed"]): Outcome {
  if (!fit) return "inconclusive";
  const [low, high] = fit.interval;
  if (low >= lowest && high <= highest) return "pass";
  return high < lowest || low > highest ? "fail" : "inconclusive";
}

function judgeKernel(
  { kernel, samples }: Series,
  countedIn: (window: CountedWindow) => number | null,
  tolerance: number,
): KernelVerdict {
  const expected = (bound: "low" | "nominal" | "high", within = samples): number =>
    sumOf(
      within.flatMap((sample) => sample.expected),
      (term) => term[bound],
    );
  const control = expected("nominal") === 0;
  const amount = (within: Series["samples"]): number =>
    control
      ? sumOf(
          within.flatMap(({ threads }) => threads),
          ({ work }) => work,
        )
      : expected("nominal", within);
  const points = samples.flatMap((sample) => {
    const y = countedIn(sample);
    return y === null ? [] : [{ x: amount([sample]), y }];
  });
  const [low, high] = [expected("low") / amount(samples), expected("high") / amount(samples)];
  const allowed: KernelVerdict["allowed"] = control
    ? [-tolerance, high + tolerance]
    : [low * (1 - tolerance), high * (1 + tolerance)];
  const fit = fitLine(points);
  return { kernel, control, points, fit, allowed, verdict: outcomeOf(fit, allowed) };
}

/** Rounds a slope without showing a tiny negative one as -0.000. */
export function formatSlope(slope: number): string {
  return slope.toFixed(3).replace(/^-(0\.0+)$/, "$1");
}

export function formatSlopes(range: readonly number[]): string {
  return range.map(formatSlope).join(" to ");
}

function describe({ kernel, control, fit, allowed, verdict }: KernelVerdict): string {
  if (!fit) return `The counters gave a value for fewer than four amounts of ${kernel}.`;
  const finding = control
    ? `${kernel} should cause none, and counted ${formatSlope(fit.slope)} for each unit of its work`
    : `${kernel} counted ${formatSlope(fit.slope)} times the expected amount`;
  const relation = verdict === "pass" ? "within" : verdict === "fail" ? "outside" : "partly outside";
  return `${finding} (95% interval ${formatSlopes(fit.interval)}), ${relation} the allowed ${formatSlopes(allowed)}.`;
}

function judgeCounted({ metric, idle, series, tolerance }: CountedCheck): Omit<Verdict, "quantity" | "source"> {
  const formula = parseFormula(metric.formula);
  const idleRates = idle.flatMap((window) => {
    const value = evaluateCounts(formula, window);
    return value === null ? [] : [value / window.seconds];
  });
  // Without an idle rate, the background would be read as the kernel's traffic.
  const countedIn = (window: CountedWindow): number | null => {
    const value = evaluateCounts(formula, window);
    return value === null || idleRates.length === 0 ? null : value - median(idleRates) * window.seconds;
  };
  const kernels = series.map((one) => judgeKernel(one, countedIn, tolerance));
  const ranked = kernels.toSorted((a, b) => Number(a.control) - Number(b.control));
  const decisive =
    ranked.find(({ verdict }) => verdict === "fail") ??
    ranked.find(({ verdict }) => verdict === "inconclusive") ??
    ranked.find(({ allowed: [lowest] }) => lowest >= TIGHT_RANGE * (1 - tolerance));
  const { verdict, reason } = decisive
    ? { verdict: decisive.verdict, reason: describe(decisive) }
    : {
        verdict: "inconclusive" as const,
        reason:
          "No kernel had a narrow enough range to expose a counter that reads low. Include load and update, with a working set of ten times the caches or more.",
      };
  const measuring = decisive && !decisive.control ? decisive : ranked.find(({ control }) => !control);
  return { metric: metric.name, verdict, slope: measuring?.fit?.slope ?? null, reason, kernels };
}

export function judge(check: Check, source: Run["source"]): Verdict {
  const { quantity } = check;
  if ("metric" in check) return { quantity, source, ...judgeCounted(check) };
  return {
    metric: quantity,
    quantity,
    verdict: "unsupported",
    slope: null,
    source,
    reason: check.unsupported,
    kernels: [],
  };
}

export function checksOf(run: Run): Check[] {
  return run.steps.flatMap((step) => (step.type === "validation" ? step.checks : []));
}

export function verdictsOf(run: Run): Verdict[] {
  return checksOf(run).map((check) => judge(check, run.source));
}
