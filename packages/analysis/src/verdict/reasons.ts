// The sentences of a verdict.
import { type FormulaSamples, formatNumber } from "@pmon-bench/pmon-core";
import { MOST_HOST_ERROR } from "./cross-check.js";
import { type Diagnosis, smallErrorsAt } from "./factors.js";
import { type KernelVerdict, formatSlope, formatSlopes, labelOf, widthOf } from "./kernel-verdict.js";

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

/** Such as "8.3% low". A percentage says little about an error of several times. */
function formatError(error: number): string {
  if (error > 1) return `${formatNumber(1 + error)} times as high as expected`;
  if (error < -1.005) return "The wrong sign";
  return Math.abs(error) < 0.0005 ? "0.0% off" : `${percent(Math.abs(error))} ${error < 0 ? "low" : "high"}`;
}

/** The resolution is rounded up, so that the sentence stays true. */
export function describeResolution(resolution: number | null): string | undefined {
  if (resolution === null) return undefined;
  return `This run resolves errors of ${percent(Math.ceil(1000 * resolution - 1e-6) / 1000)} or more.`;
}

/** The error, and then what has caused it. Each is a sentence. */
export function describeError(
  error: number,
  cause: Diagnosis | null,
  where = "",
): [lead: string, cause: string | undefined] {
  if (cause?.hint) return [`${formatError(error)}, ${cause.hint.asIf}.`, cause.hint.advice];
  return [`${formatError(error)}${where}.`, cause?.text];
}

function findingOf({ control }: KernelVerdict, slope: string, { quantity, against }: FormulaSamples): string {
  if (against) return `counted ${slope} times as much as ${against.name}`;
  if (quantity === "miss.latency")
    return control
      ? `moved by ${slope} of what those loads would add`
      : `moved by ${slope} ns per ns of the pointer chase's latency`;
  return control
    ? `should cause none, and counted ${slope} per unit of its work`
    : `counted ${slope} times the expected amount`;
}

export function describeKernel(judged: KernelVerdict, check: FormulaSamples): string {
  const { fit, interval, allowed, verdict, disputed } = judged;
  if (!fit || !interval) {
    return check.recorded
      ? `${judged.kernel} has fewer than two runs with these counts, so its noise is not known. Repeat it, ideally five times or more.`
      : `For ${labelOf(judged)} the counters gave fewer than four different values.`;
  }
  const finding = `${labelOf(judged)} ${findingOf(judged, formatSlope(fit.slope), check)} (interval ${formatSlopes(interval)})`;
  if (disputed) return `${finding}, where ${formatSlopes(allowed)} is allowed.`;
  const relation = verdict === "pass" ? "within" : verdict === "fail" ? "outside" : "partly outside";
  const sentence = `${finding}, ${relation} the allowed ${formatSlopes(allowed)}.`;
  if (verdict !== "inconclusive") return sentence;
  const byBackground = widthOf(interval) > 2 * widthOf(fit.interval);
  return `${sentence} ${byBackground ? "Other traffic is too large a share: stop other programs." : "Take more or larger samples."}`;
}

export function describeConsensus({ consensus, disputed, control }: KernelVerdict): string | undefined {
  if (!consensus) return undefined;
  const { names, slope } = consensus;
  const finding = control ? `count ${formatSlope(slope)} where there should be none` : `are ${formatError(slope - 1)}`;
  const agreement = `Independent counters (${names.join(" and ")}) agree with each other and ${finding}`;
  return disputed
    ? `${agreement}, so the expectation or the host is the suspect, and this run cannot judge the formula. Look for prefetchers, a memory-side cache or other traffic that comes with the load.`
    : `${agreement}, so the error is measured against them.`;
}

/** Qualifies a failure that is so small that the host could be its cause. */
export function describeLoneCounter(
  error: number,
  { quantity, against, crossChecks = [] }: FormulaSamples,
): string | undefined {
  if (!quantity.startsWith("dram.") || against || crossChecks.length > 1 || Math.abs(error) > MOST_HOST_ERROR)
    return undefined;
  return "No second kind of box (uncore PMU) was counted, so the host cannot be ruled out as the cause.";
}

/** Under a tolerance as wide as DMA's, a small error can only be pointed out. */
export function describePassedError({ fit, interval }: KernelVerdict, check: FormulaSamples): string | undefined {
  const [error] = fit && widthOf(interval) < 0.01 ? smallErrorsAt(fit.slope, check) : [];
  return error && `It reads ${error.asIf}. ${error.advice}`;
}

/** No kernel of a recorded run is sure to cause write-allocate reads, so a low count passes with this caveat. */
export function describeEvasion(
  { recorded, tolerance }: FormulaSamples,
  kernels: readonly KernelVerdict[],
): string | undefined {
  const low = recorded && kernels.find(({ control, fit }) => !control && fit && fit.slope < 1 - tolerance);
  if (!low) return undefined;
  return `${low.kernel} counted less than its usual amount, which is taken for write-allocate evasion or cache hits. A formula that misses write-allocate reads (RFOs) looks the same, so give --platform if it is known.`;
}

/** What counts from another tool cannot show. */
export function describeRecorded({ recorded }: FormulaSamples, kernels: readonly KernelVerdict[]): string | undefined {
  if (!recorded) return undefined;
  const fits = kernels.flatMap(({ fit }) => fit ?? []);
  const flat = fits.filter(({ throughOrigin }) => throughOrigin).length;
  if (flat === 0) return "The runs have no idle counts, so any background traffic is in the slope.";
  return `${flat === fits.length ? "Each kernel" : "Some kernel"} ran at about one amount of work, so there is no intercept: any fixed overhead or background traffic is in the slope.`;
}

/** For a failure that a setting of the host could explain. */
export function describeExcuse(condition: string): string {
  return `A right formula does the same if ${condition}, so check that first.`;
}
