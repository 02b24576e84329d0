import type { Quantity, Run } from "@pmon-bench/pmon-core";
import type { KernelVerdict, Outcome, Range } from "./kernel-verdict.js";
import type { Cause } from "./cause.js";

export interface Verdict {
  metric: string;
  quantity: Quantity;
  verdict: Outcome;
  /**
   * Counted over expected, and its interval, for the kernel that decided the verdict or else the first that is no
   * control.
   */
  slope: number | null;
  interval: Range | null;
  /** How far off the formula is: -0.083 is 8.3% low. Null where a control or a bound decided the verdict. */
  error: number | null;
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
}
