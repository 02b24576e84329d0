import type { MissScope, Quantity } from "./quantities.js";
import type { Testing } from "./relations.js";
import type { BoxType, MetricDefinition } from "./uncore/definitions.js";

/** A metric as a platform's data gives it. */
export interface PlatformMetric extends Testing {
  formula: string;
  measures?: Quantity | undefined;
  misses?: MissScope | undefined;
  /** It counts this quantity on another kind of box, and serves only to tell a wrong formula from a wrong expectation. */
  crossChecks?: Quantity | undefined;
  /** The formula's unit, if it differs from the quantity's. */
  unit?: string | undefined;
  description?: string | undefined;
  caveat?: string | null | undefined;
  /** An assumption of the formula that no primary source confirms. */
  unconfirmed?: string | undefined;
  /** The formula's terms are counted at different ends of a transfer, so only the sum of the sockets can be tested. */
  sumOnly?: boolean | undefined;
}

/** A metric of a platform, of the kernel's aliases, or of Intel's files. */
export interface NamedMetric extends PlatformMetric, Pick<MetricDefinition, "own" | "published"> {
  name: string;
  /** The box whose events its formula names, if it belongs to register definitions. */
  box?: BoxType;
  /** Its name without the box. */
  shortName?: string;
  unsupported?: string | undefined;
  /** Whether it was read from Intel's files. */
  isPublished?: boolean | undefined;
}
