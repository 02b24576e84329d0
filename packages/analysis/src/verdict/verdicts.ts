import {
  type FormulaResult,
  type FormulaSamples,
  type KnownHost,
  type Run,
  isLevel,
  withoutPassLabels,
} from "@pmon-bench/pmon-core";
import { faults, judgeAmounts, judgeIdentity } from "./amounts.js";
import { causeOf } from "./causes.js";
import { onCountedSockets } from "./counted-sockets.js";
import { verdictsOfRecording } from "./declared.js";
import { deviationOfKernel } from "./deviation.js";
import { type KernelVerdict, labelOf, trueSlope } from "./kernel-verdict.js";
import { judgeLatencies } from "./latencies.js";
import { judgeLevels } from "./levels.js";
import { beyondPeak } from "./peaks.js";
import { isNarrow, whyNotPinned } from "./pinning.js";
import {
  describeConsensus,
  describeError,
  describeEvasion,
  describeExcuse,
  describeKernel,
  describeLoneCounter,
  describePassedError,
  describeRecorded,
  describeResolution,
} from "./reasons.js";
import { judgeRelations } from "./relations.js";
import { type ScaleTest, resolutionOfKernels } from "./resolution.js";
import type { Violation } from "./cause.js";
import type { Judgement, Verdict } from "./verdict.js";

function judgeKernels(check: FormulaSamples): {
  kernels: KernelVerdict[];
  violation: Violation | undefined;
  floors?: ScaleTest[];
} {
  if (check.quantity === "miss.latency") return judgeLatencies(check);
  return {
    kernels: check.against ? judgeIdentity(check, check.against) : judgeAmounts(check),
    violation: beyondPeak(check),
  };
}

/** A failure decides, then a dispute, then any other doubt. A pass needs kernels that pin the formula down. */
function decisiveOf(
  ranked: readonly KernelVerdict[],
  check: FormulaSamples,
  violation: Violation | undefined,
): KernelVerdict | undefined {
  const failed = ranked.find(({ verdict }) => verdict === "fail");
  if (failed ?? violation) return failed;
  const doubtful = ranked.find(({ disputed }) => disputed) ?? ranked.find(({ verdict }) => verdict === "inconclusive");
  return doubtful ?? (whyNotPinned(check, ranked) ? undefined : ranked.find((judged) => isNarrow(judged, check)));
}

function judgeSlopes(check: FormulaSamples, host?: KnownHost): Judgement {
  const { kernels, violation, floors } = judgeKernels(check);
  const ranked = kernels.toSorted((a, b) => Number(a.control) - Number(b.control));
  const decisive = decisiveOf(ranked, check, violation);
  const verdict = violation ? "fail" : (decisive?.verdict ?? "inconclusive");
  const cause = verdict === "fail" ? causeOf(check, kernels, violation, host) : null;
  const measuring = decisive && !decisive.control ? decisive : ranked.find(({ control }) => !control);
  const slope = measuring?.fit?.slope ?? null;
  const ratio =
    cause?.factor ?? (decisive && !decisive.control ? (cause ? trueSlope(decisive) : decisive.fit?.slope) : undefined);
  const error = ratio === undefined ? null : ratio - 1;
  const hasNoResolution = decisive ? decisive.disputed : !cause;
  const resolution = hasNoResolution ? null : resolutionOfKernels(kernels, verdict === "fail", floors);

  const where =
    decisive && verdict !== "pass" && cause?.factor === undefined ? ` on ${labelOf(decisive).replace(/,$/, "")}` : "";
  const [lead, why] = error === null ? [undefined, cause?.text] : describeError(error, cause, where);
  const none = kernels.length === 0 ? "Neither side counted the kernel's traffic." : whyNotPinned(check, kernels);
  const sentences = [
    lead,
    decisive ? describeKernel(decisive, check) : !cause && none,
    decisive && (cause ?? decisive.disputed) && describeConsensus(decisive),
    why,
    cause && error !== null && describeLoneCounter(error, check),
    verdict === "pass" && decisive && describePassedError(decisive, check),
    verdict === "pass" && describeEvasion(check, kernels),
    describeResolution(resolution),
    describeRecorded(check, kernels),
    verdict === "pass" && check.against && "Both sides could be wrong alike, so this is no proof of either.",
  ];
  return {
    verdict,
    strength: check.against ? "relational" : "exact",
    slope,
    interval: measuring?.interval ?? null,
    error,
    deviation: decisive ? deviationOfKernel(decisive) : (violation?.deviation ?? null),
    resolution,
    reason: sentences.filter(Boolean).join(" "),
    cause: cause && { kind: cause.kind, text: cause.text },
    ...(decisive?.disputed && { suspect: "expectation" as const }),
    kernels,
    comparisons: [],
  };
}

function judgeCounted(check: FormulaSamples, host?: KnownHost): Judgement {
  if (check.relations) return judgeRelations(check, check.relations);
  const judged = isLevel(check.quantity) ? judgeLevels(check) : judgeSlopes(check, host);
  const { silentIf } = check.metric;
  if (silentIf === undefined || judged.cause?.kind !== "dead-counter") return judged;
  return { ...judged, verdict: "inconclusive", cause: null, reason: `${judged.reason} ${describeExcuse(silentIf)}` };
}

export function judge(check: FormulaResult, source: Run["source"], host?: KnownHost): Verdict {
  const { quantity } = check;
  if ("metric" in check) {
    const { uncountedSockets = [], metric } = check;
    const lack = `Socket ${uncountedSockets.join(", ")} lacks the boxes that it needs`;
    const [best] = onCountedSockets(check)
      .map((seen) => judgeCounted(seen, host))
      .sort((a, b) => faults(a.kernels) - faults(b.kernels));
    if (!best) {
      const unsupported = `${lack}, and no traffic is known to fall on the others alone. Run the kernels, or declare the traffic, on a socket that has them.`;
      return judge({ quantity, name: metric.name, unsupported }, source);
    }
    const scope = uncountedSockets.length > 0 ? ` ${lack}, so this verdict covers only the rest of the host.` : "";
    return { quantity, source, metric: metric.name, ...best, reason: best.reason + scope };
  }
  return {
    metric: check.name ?? quantity,
    quantity,
    verdict: "unsupported",
    strength: null,
    slope: null,
    interval: null,
    error: null,
    deviation: null,
    resolution: null,
    source,
    reason: check.unsupported,
    cause: null,
    kernels: [],
    comparisons: [],
  };
}

export function checksOf(run: Run): FormulaResult[] {
  const checks = run.steps.flatMap((step) => (step.type === "validation" ? step.checks : []));
  // An older run file may name an event by its pass's label where it says why the event could not be opened.
  return checks.map((check) =>
    "unsupported" in check ? { ...check, unsupported: withoutPassLabels(check.unsupported) } : check,
  );
}

export function verdictsOf(run: Run): Verdict[] {
  return [
    ...checksOf(run).map((check) => judge(check, run.source, run.host)),
    ...run.steps.flatMap((step) => (step.type === "recording" ? verdictsOfRecording(step) : [])),
  ];
}
