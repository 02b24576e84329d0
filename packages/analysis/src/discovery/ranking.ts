// Orders sums of one size that all fit the search.
import { type Quantity, compareKeys, sumOf, unique } from "@pmon-bench/pmon-core";
import type { EventProfile } from "./profiles.js";
import type { SearchProblem, SumTerm } from "./sums.js";

export interface FoundSum {
  terms: SumTerm[];
  /** Its largest distance from a nominal amount. */
  deviation: number;
}

/** The boxes at which a family of quantities happens. Any other box may miss traffic that no kernel causes. */
const HOME_BOXES: Partial<Record<string, RegExp>> = {
  dram: /imc|umc|mbox|ddr|dmc|drw|mcu/i,
  link: /qpi|upi|xgmi/i,
  dma: /iio|pcie/i,
};

function isAway({ box }: EventProfile, quantity: Quantity): boolean {
  return HOME_BOXES[quantity.split(".")[0] ?? ""]?.test(box) === false;
}

/** Such as CAS_COUNT.RD_REG beside CAS_COUNT.RD, which also has the reads that no kernel causes. */
function isSubevent({ event }: EventProfile, names: ReadonlySet<string>): boolean {
  return [...event.matchAll(/[._]/g)].some(({ index }) => names.has(event.slice(0, index)));
}

const bitsIn = (mask: number): number => mask.toString(2).replaceAll("0", "").length;

export function rankSums(sums: readonly FoundSum[], { quantity, events, slack }: SearchProblem): FoundSum[] {
  const places = new Map(events.map((profile, place) => [profile, place]));
  const names = new Set(sums.flatMap(({ terms }) => terms.map(({ profile }) => profile.event)));
  return sums
    .map(({ terms, deviation }) => {
      const profiles = terms.map(({ profile }) => profile);
      const key = [
        Math.floor(deviation / slack),
        profiles.filter((profile) => isAway(profile, quantity)).length,
        unique(profiles.map(({ box }) => box)).length,
        profiles.filter((profile) => isSubevent(profile, names)).length,
        sumOf(profiles, ({ scanned }) => (scanned ? 1 + bitsIn(scanned.mask) : 0)),
        ...profiles.map((profile) => places.get(profile) ?? 0),
      ];
      return { key, sum: { terms: terms.map(({ profile, coefficient }) => ({ profile, coefficient })), deviation } };
    })
    .sort((a, b) => compareKeys(a.key, b.key))
    .map(({ sum }) => sum);
}
