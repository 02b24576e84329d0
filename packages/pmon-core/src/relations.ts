// What is known of a metric whose exact value no kernel sets.
import type { Quantity } from "./quantities.js";

/** The loads under which relations are tested. Their traffic differs in kind, and its amount does not matter. */
export const CONDITION_NAMES = [
  "idle",
  "stream",
  "copy",
  "remote-stream",
  "remote-writes",
  "cached",
  "chase",
  "parallel-chase",
  "dma-to-host",
  "dma-from-host",
] as const;

export type Condition = (typeof CONDITION_NAMES)[number];

/** Those that need no drive and tell the most apart. */
const USUAL_CONDITIONS: readonly Condition[] = ["idle", "stream", "copy", "remote-stream", "cached", "chase"];

/** A number, or a formula that is counted in the same windows. Null leaves that side open. */
export type Bound = number | string | null;

export interface Relations {
  bounds?: readonly [low: Bound, high: Bound] | undefined;
  /** The metric is higher under each of these than under the one before. A total is compared as a rate. */
  ordering?: readonly Condition[] | undefined;
  /** A formula or a number that the metric must equal. */
  equals?: string | number | undefined;
  /** Where the bounds and the identity are tested, besides the conditions of the ordering. */
  under?: readonly Condition[] | undefined;
  /** What makes a right formula break the ordering, such as a BIOS setting. */
  unless?: string | undefined;
}

/** How a metric is tested, if not against the quantity that it measures. */
export interface Testing {
  relations?: Relations | undefined;
  /** The setting under which a right formula counts nothing. */
  silentIf?: string | undefined;
  /** Why it has no test. */
  untested?: string | undefined;
  /** Why the formula, which is kept as published, is wrong. It is validated only if it is asked for by name. */
  knownFault?: string | undefined;
}

/** Strongest first. Only an exact test can show that a formula is right, and the others only that it is wrong. */
export const STRENGTHS = ["exact", "relational", "bounds"] as const;

export type Strength = (typeof STRENGTHS)[number];

/** The strongest test that a metric has. */
export function strengthOf({ measures, relations }: Testing & { measures?: Quantity | undefined }): Strength | null {
  if (measures !== undefined && measures !== "none") return "exact";
  if ((relations?.ordering ?? relations?.equals) !== undefined) return "relational";
  return relations?.bounds ? "bounds" : null;
}

export function conditionsOf({ ordering, under }: Relations): Condition[] {
  const wanted = [...(ordering ?? []), ...(under ?? (ordering ? [] : USUAL_CONDITIONS))];
  return CONDITION_NAMES.filter((name) => wanted.includes(name));
}

function describeBounds([low, high]: readonly [Bound, Bound]): string {
  return high === null ? `${low} or more` : low === null ? `at most ${high}` : `${low} to ${high}`;
}

/** Such as "stream < chase; 0 to 1". */
export function describeRelations({ ordering, equals, bounds }: Relations): string {
  return [ordering?.join(" < "), equals !== undefined && `equals ${equals}`, bounds && describeBounds(bounds)]
    .filter(Boolean)
    .join("; ");
}
