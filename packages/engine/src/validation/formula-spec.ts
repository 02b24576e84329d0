import type { Identity, MissScope, Quantity } from "@pmon-bench/pmon-core";

/** What a user or a platform says a formula measures. */
export interface FormulaSpec {
  name: string;
  formula: string;
  measures: Quantity;
  misses?: MissScope | undefined;
  /** If not the quantity's own. */
  unit?: string | undefined;
  caveat?: string | null | undefined;
  sumOnly?: boolean | undefined;
  tolerance?: number | undefined;
  /** Another formula that it must equal, in place of the expected traffic. */
  against?: Identity | undefined;
}
