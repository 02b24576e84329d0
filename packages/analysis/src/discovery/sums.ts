// The formulas that a search can find: sums of a few events, each times a coefficient that hardware has.
import { InputError, QUANTITIES, type Quantity, elementAt, groupBy, parseFormula, sumOf } from "@pmon-bench/pmon-core";
import { type EventProfile, type KernelProfile, type Row, countsIn } from "./profiles.js";

export const MOST_TERMS = 3;

/** A term must supply this share of some kernel's traffic. A smaller one could only patch up an event that is slightly off. */
export const LEAST_SHARE = 0.1;

/** The search takes fewer and shorter samples than a validation, so it allows this much beyond the tolerance. */
const SEARCH_NOISE = 0.03;

/** UPI carries a cache line in nine data slots. */
const BYTES_PER_SLOT = 64 / 9;

/** A cache line, half of one on a ring or fabric, a QPI flit, a UPI slot, and an IIO's double word. */
const BYTES_PER_COUNT = [64, 32, 8, BYTES_PER_SLOT, 4];

export function coefficientsFor(quantity: Quantity): readonly number[] {
  return QUANTITIES[quantity].unit === "bytes" ? BYTES_PER_COUNT : [1];
}

/** How far outside a kernel's range a formula may lie and still be worth a validation. */
export function slackFor(quantity: Quantity, tolerance: number = QUANTITIES[quantity].tolerance): number {
  return tolerance + SEARCH_NOISE;
}

/** The same for all unit masks of a scanned code, and otherwise the event's own. */
export function codeOf({ event, scanned }: EventProfile): string {
  return scanned?.code ?? event;
}

export interface SumTerm {
  profile: EventProfile;
  coefficient: number;
}

export interface SearchProblem {
  quantity: Quantity;
  kernels: readonly KernelProfile[];
  /** Of formulas that are otherwise alike, the one whose events come first here is preferred. */
  events: readonly EventProfile[];
  slack: number;
}

export function amountsIn(rows: readonly Row[], terms: readonly SumTerm[]): number[] {
  const parts = terms.map(({ profile, coefficient }) => countsIn(rows, profile).map((count) => count * coefficient));
  return rows.map((_, index) => sumOf(parts, (part) => elementAt(part, index)));
}

/** The event as an operand. A name that would parse as something else goes in quotes. */
export function operandOf(event: string): string {
  try {
    const parsed = parseFormula(event);
    if (parsed.kind === "name" && parsed.name === event) return event;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return `"${event}"`;
}

/** Such as `(A + B) * 64 + C * 8`. */
export function formatSum(terms: readonly SumTerm[]): string {
  return [...groupBy(terms, ({ coefficient }) => coefficient)]
    .map(([coefficient, alike]) => {
      const events = alike.map(({ profile }) => profile.event).join(" + ");
      if (coefficient === 1) return events;
      return `${alike.length > 1 ? `(${events})` : events} * ${coefficient === BYTES_PER_SLOT ? "64 / 9" : coefficient}`;
    })
    .join(" + ");
}
