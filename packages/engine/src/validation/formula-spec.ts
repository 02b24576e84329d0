import type { Identity, MissScope, Quantity, Relations } from "@pmon-bench/pmon-core";

/** What a user or a platform says a formula measures. */
export interface FormulaSpec {
  name: string;
  formula: string;
  /** "none" if it is tested by its relations, or takes the test of the built-in metric that it is `like`. */
  measures: Quantity;
  relations?: Relations | undefined;
  like?: string | undefined;
  misses?: MissScope | undefined;
  /** For link traffic: the socket whose incoming data it covers. */
  destination?: number | undefined;
  /** If not the quantity's own. */
  unit?: string | undefined;
  caveat?: string | null | undefined;
  /** Why a built-in formula is wrong, if that is known. */
  knownFault?: string | undefined;
  silentIf?: string | undefined;
  sumOnly?: boolean | undefined;
  tolerance?: number | undefined;
  /** Another formula that it must equal, in place of the expected traffic. */
  against?: Identity | undefined;
}
