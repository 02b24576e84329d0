import { groupBy } from "../collections.js";
import { type UncoreEvent, canLeadCounter0, isUntied, tieToCounter0 } from "../uncore/uncore-event.js";
import { formulaError } from "./syntax.js";
import { type Term, type TermTree, eventTermsOf, hasRegisters } from "./terms.js";
import { mapLeaves } from "./tree.js";

/**
 * COUNTER0_OCCUPANCY repeats whatever counter 0 counts, so it must be told what that is. This ties each one in `tree`
 * to the only occupancy among `neighbours`, if there is one.
 */
export function tieOccupancy(tree: TermTree, neighbours: readonly UncoreEvent[], text: string): TermTree {
  const untied = eventTermsOf(tree).find(({ event }) => hasRegisters(event) && isUntied(event));
  if (!untied) return tree;
  const leaders = [...groupBy(neighbours.filter(canLeadCounter0), ({ key }) => key).values()].map(([first]) => first);
  const [leader, other] = leaders;
  if (!leader) return tree;
  if (other) {
    const advice = `Add with:counter0=${leader.definition.name}, or the other's name.`;
    throw formulaError({ text, at: untied.at }, `It could repeat ${leader.key} or ${other.key}. ${advice}`);
  }
  return mapLeaves<Term, Term>(tree, (term) =>
    term.kind === "event" && hasRegisters(term.event) && isUntied(term.event)
      ? { ...term, event: tieToCounter0(term.event, leader) }
      : term,
  );
}
