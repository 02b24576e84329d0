import { groupBy } from "@pmon-bench/pmon-core";
import type { Candidate } from "./candidate.js";

/** Nearly every box has this many counters. */
const EVENTS_PER_BOX = 4;

/** Groups that fill the counters of every kind of box at once. Each box's candidates keep their order. */
export function intoGroups(candidates: readonly Candidate[]): Candidate[][] {
  const groups: Candidate[][] = [];
  for (const ofBox of groupBy(candidates, ({ box }) => box).values())
    ofBox.forEach((candidate, index) => (groups[Math.floor(index / EVENTS_PER_BOX)] ??= []).push(candidate));
  return groups;
}
