import type { Quantity, Run, Strength } from "@pmon-bench/pmon-core";
import type { KernelVerdict, Outcome, Range } from "./kernel-verdict.js";
import type { ComparisonVerdict } from "./comparisons.js";
import type { Cause } from "./cause.js";
import type { Deviation } from "./deviation.js";

export interface Verdict {
  metric: string;
  /** "none" for a metric that is tested only by its relations. */
  quantity: Quantity;
  verdict: Outcome;
  /** The kind of test that the verdict rests on, or null if there was none. Only an exact pass shows that a formula is right. */
  strength: Strength | null;
  /**
   * Counted over expected, and its interval, for the kernel that decided the verdict or else the first that is no
   * control.
   */
  slope: number | null;
  interval: Range | null;
  /** How far off the formula is: -0.083 is 8.3% low. Null where a control or a bound decided the verdict. */
  error: number | null;
  /** The evidence that decided the verdict, beside what its test allows. Null where that has no error figure. */
  deviation: Deviation | null;
  /** The smallest error, in either direction, that would have failed a formula on these samples. */
  resolution: number | null;
  source: Run["source"];
  reason: string;
  /** Null unless the verdict is a failure. */
  cause: Cause | null;
  /**
   * Set where the verdict is inconclusive because independent counters agree with each other, and not with the
   * expectation.
   */
  suspect?: "expectation";
  kernels: KernelVerdict[];
  /** What decided the verdict of a share, an occupancy or a relation. It is empty where the slopes of `kernels` did. */
  comparisons: ComparisonVerdict[];
}

/** What a test adds to what is known of a formula beforehand. */
export type Judgement = Omit<Verdict, "metric" | "quantity" | "source">;

export type VerdictLabel = Outcome | "consistent" | "in bounds";

/** The verdict in a word, for people to read. A weaker test's pass has its own, so that it does not read as proof. */
export function labelOfVerdict({ verdict, strength }: Pick<Verdict, "verdict" | "strength">): VerdictLabel {
  if (verdict !== "pass" || strength === "exact") return verdict;
  return strength === "relational" ? "consistent" : "in bounds";
}
