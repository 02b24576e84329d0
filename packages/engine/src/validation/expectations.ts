// What one formula is expected to give in a sample, from all that the kernel caused.
import {
  type Expectation,
  type Metric,
  SHARES_OF_TOTALS,
  type Sample,
  type Traffic,
  isTotal,
  sumOf,
} from "@pmon-bench/pmon-core";
import { sumTraffic } from "@pmon-bench/workloads";
import { type Observation, otherAmounts } from "./probe.js";

/** The least share comes from the least of the part beside the most of the rest. */
function shareOf(part: readonly Expectation[], rest: readonly Expectation[]): Expectation {
  const ratio = (ofPart: "low" | "nominal" | "high", ofRest: typeof ofPart, ifNeither: number): number => {
    const [above, other] = [sumOf(part, (term) => term[ofPart]), sumOf(rest, (term) => term[ofRest])];
    return above + other > 0 ? above / (above + other) : ifNeither;
  };
  const nominal = ratio("nominal", "nominal", 0);
  const [low, high] = [ratio("low", "high", nominal), ratio("high", "low", nominal)];
  return { socket: null, term: "share of the traffic", low, nominal, high };
}

/** A term with only one end is data whose route is not known, which may go anywhere. */
function toDestination(traffic: Traffic, destination: number | undefined): Traffic {
  if (destination === undefined) return traffic;
  const arrives = ({ socket, otherEnd }: Expectation): boolean => otherEnd === undefined || socket === destination;
  return Object.fromEntries(
    Object.entries(traffic).map(([name, terms]) => [name, name.startsWith("link.") ? terms.filter(arrives) : terms]),
  );
}

/** `passes` are the runs of the kernel that make up the sample. A total is summed over them, and anything else averaged. */
export function expectationsOf(
  { measures, destination }: Metric,
  passes: readonly Observation[],
): Pick<Sample, "expected" | "others"> {
  if (measures === "none") return { expected: [] };
  const traffic = toDestination(sumTraffic(passes.map(({ expected }) => expected)), destination);
  const totals = SHARES_OF_TOTALS[measures];
  if (totals && !passes.some(({ expected }) => expected[measures]))
    return { expected: [shareOf(traffic[totals[0]] ?? [], traffic[totals[1]] ?? [])] };
  const parts = isTotal(measures) ? 1 : passes.length;
  const expected = (traffic[measures] ?? []).map((term) => ({
    ...term,
    low: term.low / parts,
    nominal: term.nominal / parts,
    high: term.high / parts,
  }));
  return { expected, others: otherAmounts(traffic, measures) };
}
