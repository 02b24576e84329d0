// Tells a wrong formula from a wrong expectation, by what other kinds of box counted in the same windows.
import { type FormulaSamples, type CrossCheck, pmuFamily, sumOf, unique } from "@pmon-bench/pmon-core";
import { max, mean, min } from "simple-statistics";
import type { KernelVerdict } from "./kernel-verdict.js";
import { formulaCountsOf } from "./readings.js";

/**
 * If all counters are off by more than this, a mistake that their formulas share is likelier than an effect of the
 * host.
 */
export const MOST_HOST_ERROR = 0.1;

const amountOf = (points: KernelVerdict["points"]): number => sumOf(points, ({ x }) => x);

/** How far a slope lies above the allowed ones, or if negative below them. */
function excess(slope: number, [lowest, highest]: readonly [number, number], margin: number): number {
  return Math.max(0, slope - (highest - margin)) + Math.min(0, slope - (lowest + margin));
}

/**
 * Where two kinds of box agree with each other and miss the expectation by a few percent, the expectation is probably
 * wrong. A formula that agrees with them then does not fail, and one that differs from them does not pass.
 */
export function crossCheck(
  judged: KernelVerdict,
  check: FormulaSamples,
  judgeOther: (other: CrossCheck) => KernelVerdict,
): KernelVerdict {
  const { tolerance, crossChecks = [] } = check;
  const others = crossChecks.flatMap((other) => {
    const { fit, allowed, control, points } = judgeOther(other);
    if (!fit || control !== judged.control) return [];
    return { ...other, amount: amountOf(points), slope: fit.slope, miss: excess(fit.slope, allowed, tolerance / 2) };
  });
  const [first] = others;
  if (!first || !judged.fit) return judged;
  const slopes = others.map(({ slope }) => slope);
  const missAlike = others.every(
    ({ miss }) => miss * first.miss > 0 && Math.abs(miss) + tolerance / 2 <= MOST_HOST_ERROR,
  );
  if (!missAlike || max(slopes) - min(slopes) > tolerance) return judged;

  const slope = mean(slopes);
  const agrees = Math.abs(judged.fit.slope - slope) <= tolerance;
  // A formula that agrees is itself the second independent count, if its boxes are of another kind.
  const formulaBoxKinds =
    others.length < 2 && agrees ? unique(formulaCountsOf(check).map(({ pmu }) => pmuFamily(pmu))) : [];
  const isIndependent = formulaBoxKinds.length > 0 && !formulaBoxKinds.includes(first.box);
  if (others.length < 2 && !isIndependent) return judged;

  const names = [...others.map(({ name }) => name), ...(isIndependent ? ["this formula"] : [])];
  const consensus = { names, slope };
  // DRAM's counters contradict a UPI, QPI or xGMI formula only where the two should count the very same bytes.
  const isSameTraffic = others.every(({ amount }) => Math.abs(amount / amountOf(judged.points) - 1) < tolerance);
  const isOverturned = judged.verdict === "fail" ? agrees : judged.verdict === "pass" && !agrees && isSameTraffic;
  return isOverturned ? { ...judged, consensus, verdict: "inconclusive", disputed: true } : { ...judged, consensus };
}
