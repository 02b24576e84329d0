import { type Check, type CountedCheck, GiB, MiB, type Quantity, type Run } from "@pmon-bench/pmon-core";
import { judgeAmounts, judgeIdentity } from "./amounts.js";
import { type Cause, causeOf } from "./causes.js";
import { verdictsOfRecording } from "./declared.js";
import { type KernelVerdict, type Outcome, type Range, formatSlope, formatSlopes, labelOf } from "./kernel-verdict.js";
import { judgeLatencies } from "./latencies.js";
import { beyondPeak } from "./peaks.js";

export interface Verdict {
  metric: string;
  quantity: Quantity;
  verdict: Outcome;
  /** Counted over expected, and its interval, for the kernel that decided the verdict or else the first that is no control. */
  slope: number | null;
  interval: Range | null;
  source: Run["source"];
  reason: string;
  /** Of a failure. */
  cause: Cause | null;
  kernels: KernelVerdict[];
}

/** A pass must rest on a kernel that is sure to cause at least this much of its usual amount. */
const TIGHT_RANGE = 0.9;
const NO_TIGHT_KERNEL =
  "No kernel had a narrow enough range to expose a counter that reads low. Include load and update with a working set of ten times the caches or more, or declare a narrower range.";

function findingOf({ control }: KernelVerdict, slope: string, { quantity, against }: CountedCheck): string {
  if (against) return `counted ${slope} times as much as ${against.name}`;
  if (quantity === "miss.latency")
    return control ? `moved by ${slope} of what those loads would add` : `moved by ${slope} ns for each of the chase's`;
  return control
    ? `should cause none, and counted ${slope} for each unit of its work`
    : `counted ${slope} times the expected amount`;
}

function describe(one: KernelVerdict, check: CountedCheck): string {
  const { fit, interval, allowed, verdict } = one;
  if (!fit || !interval) return `For ${labelOf(one)} the counters gave fewer than four different values.`;
  const relation = verdict === "pass" ? "within" : verdict === "fail" ? "outside" : "partly outside";
  const sentence = `${labelOf(one)} ${findingOf(one, formatSlope(fit.slope), check)} (interval ${formatSlopes(interval)}), ${relation} the allowed ${formatSlopes(allowed)}.`;
  if (verdict !== "inconclusive") return sentence;
  const byBackground = interval[1] - interval[0] > 2 * (fit.interval[1] - fit.interval[0]);
  return `${sentence} ${byBackground ? "Other traffic is too large a share: stop other programs." : "Take more or larger samples."}`;
}

/** A decimal prefix taken for a binary one lies within the tolerance, so it can only be pointed out. */
function prefixNote(passed: KernelVerdict | undefined): string | undefined {
  const [low = 0, high = 1] = passed?.interval ?? [];
  const prefix = Object.entries({ M: 1e6 / MiB, G: 1e9 / GiB }).find(
    ([, ratio]) => low > ratio - 0.005 && high < ratio + 0.005,
  )?.[0];
  return prefix && `That is just the ratio of ${prefix}B to ${prefix}iB: check that the formula does not mix them up.`;
}

function judgeKernels(check: CountedCheck): { kernels: KernelVerdict[]; breach: Cause | undefined } {
  if (check.quantity === "miss.latency") return judgeLatencies(check);
  return {
    kernels: check.against ? judgeIdentity(check, check.against) : judgeAmounts(check),
    breach: beyondPeak(check),
  };
}

function judgeCounted(check: CountedCheck): Omit<Verdict, "quantity" | "source"> {
  const { kernels, breach } = judgeKernels(check);
  const ranked = kernels.toSorted((a, b) => Number(a.control) - Number(b.control));
  const isTight = ({ control, allowed }: KernelVerdict): boolean =>
    !control && (check.quantity === "miss.latency" || allowed[0] >= TIGHT_RANGE * (1 - check.tolerance));
  const failed = ranked.find(({ verdict }) => verdict === "fail");
  const decisive =
    failed ?? (breach ? undefined : (ranked.find(({ verdict }) => verdict === "inconclusive") ?? ranked.find(isTight)));
  const verdict = breach ? "fail" : (decisive?.verdict ?? "inconclusive");
  const cause = verdict === "fail" ? causeOf(check, kernels, breach) : null;
  const none = kernels.length === 0 ? "Neither side counted the kernel's traffic." : NO_TIGHT_KERNEL;
  const reason =
    [decisive && describe(decisive, check), cause?.text, verdict === "pass" && prefixNote(decisive)]
      .filter(Boolean)
      .join(" ") || none;
  const measuring = decisive && !decisive.control ? decisive : ranked.find(({ control }) => !control);
  return {
    metric: check.metric.name,
    verdict,
    slope: measuring?.fit?.slope ?? null,
    interval: measuring?.interval ?? null,
    reason,
    cause,
    kernels,
  };
}

export function judge(check: Check, source: Run["source"]): Verdict {
  const { quantity } = check;
  if ("metric" in check) return { quantity, source, ...judgeCounted(check) };
  return {
    metric: check.name ?? quantity,
    quantity,
    verdict: "unsupported",
    slope: null,
    interval: null,
    source,
    reason: check.unsupported,
    cause: null,
    kernels: [],
  };
}

export function checksOf(run: Run): Check[] {
  return run.steps.flatMap((step) => (step.type === "validation" ? step.checks : []));
}

export function verdictsOf(run: Run): Verdict[] {
  return [
    ...checksOf(run).map((check) => judge(check, run.source)),
    ...run.steps.flatMap((step) => (step.type === "recording" ? verdictsOfRecording(step) : [])),
  ];
}
