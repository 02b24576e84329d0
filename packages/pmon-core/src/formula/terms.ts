import type { ResolvedEvent } from "../perf/resolve-event.js";
import type { UncoreEvent } from "../uncore/uncore-event.js";
import type { Arithmetic } from "./syntax.js";
import { leavesOf } from "./tree.js";

export interface UncoreTerm {
  kind: "uncore";
  event: UncoreEvent;
  at: number;
}

/** What is left of a formula once its metrics, variables and settings have been worked in. */
export type Term =
  | UncoreTerm
  | { kind: "perf"; event: ResolvedEvent }
  | { kind: "block"; name: string }
  | { kind: "seconds" }
  | { kind: "sockets" }
  | { kind: "boxes"; event: ResolvedEvent };
export type TermTree = Arithmetic<Term>;

export function uncoreTermsOf(tree: TermTree): UncoreTerm[] {
  return leavesOf<Term>(tree).filter((term) => term.kind === "uncore");
}
