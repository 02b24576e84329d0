// Whether the kernels pin a formula down. A kernel whose expected traffic is a wide range can refute a formula, but
// cannot prove it.
import { type FormulaSamples, DECLARED_TERM, type Quantity } from "@pmon-bench/pmon-core";
import type { KernelVerdict } from "./kernel-verdict.js";
import { samplesOf } from "./readings.js";

/** A narrow range lies within this factor of its usual amount. */
const NARROW = 0.9;

/**
 * A quantity that sums two directions must be pinned down in each. `shownBy` is the quantity that a kernel causes if it
 * has that direction.
 */
const PARTS: Partial<Record<Quantity, { shownBy: Quantity; name: string }[]>> = {
  "dram.total": [
    { shownBy: "dram.read", name: "reads" },
    { shownBy: "dram.write", name: "writes" },
  ],
  "link.data": [{ shownBy: "remote.read", name: "reads" }],
  "link.coherent": [{ shownBy: "remote.read", name: "reads" }],
};

const hasFloor = ({ control, allowed }: KernelVerdict, { tolerance }: FormulaSamples): boolean =>
  !control && allowed[0] >= NARROW * (1 - tolerance);

export function isNarrow(kernel: KernelVerdict, check: FormulaSamples): boolean {
  if (check.quantity === "miss.latency") return !kernel.control;
  return hasFloor(kernel, check) && kernel.allowed[1] <= (1 + check.tolerance) / NARROW + 1e-9;
}

/** A formula that counts the whole nominal amount misses no part of it, however low the kernel's range reaches. */
function isWhole({ control, interval }: KernelVerdict, { tolerance }: FormulaSamples): boolean {
  return !control && interval !== null && interval[0] >= 1 - tolerance && interval[1] <= 1 + tolerance;
}

function unpinnedPart(check: FormulaSamples, kernels: readonly KernelVerdict[]): string | undefined {
  // Nothing is known about the parts of declared traffic.
  const isDeclared = samplesOf(check).some(({ expected }) => expected.some(({ term }) => term === DECLARED_TERM));
  if (check.against ?? isDeclared) return undefined;
  const causes = (kernel: string, quantity: Quantity): boolean =>
    check.series.some((series) => series.kernel === kernel && series.samples.some(({ others }) => others?.[quantity]));
  return PARTS[check.quantity]?.find(
    ({ shownBy }) =>
      !kernels.some((judged) => causes(judged.kernel, shownBy) && (isNarrow(judged, check) || isWhole(judged, check))),
  )?.name;
}

/** Says why the kernels cannot prove a formula right, or gives undefined if they can. */
export function whyNotPinned(check: FormulaSamples, kernels: readonly KernelVerdict[]): string | undefined {
  const remedy = check.recorded
    ? "Add runs of load, update and store_mem with a working set of 16 times the caches or more, or give --platform."
    : "Include load and update with a working set of six times the caches or more, or declare a narrower range.";
  if (kernels.some((judged) => isNarrow(judged, check))) {
    const part = unpinnedPart(check, kernels);
    return (
      part &&
      `No kernel with ${part} has traffic that is known exactly enough, so a formula that leaves them out could lie within the ranges. ${remedy}`
    );
  }
  if (kernels.some((judged) => hasFloor(judged, check)))
    return "Every kernel may cause far more than its usual traffic, as when a third socket passes it on, so none can pin the formula down. Test a metric that is counted for each socket, in a new run.";
  return `No kernel's traffic is known exactly enough to pin the formula down. ${remedy}`;
}
