// The order and the addresses of a run's verdicts, which the first screen and the validation section share.
import { type Verdict, type VerdictLabel, labelOfVerdict } from "@pmon-bench/analysis";

export interface ListedVerdict {
  verdict: Verdict;
  /** Its place among the run's verdicts. */
  index: number;
  /** The element that holds its details. */
  id: string;
}

export interface VerdictGroup {
  label: VerdictLabel;
  id: string;
  members: ListedVerdict[];
}

const ORDER: VerdictLabel[] = ["fail", "inconclusive", "pass", "consistent", "in bounds", "unsupported"];

/** Failures come first, and no group is empty. */
export function verdictGroups(verdicts: readonly Verdict[]): VerdictGroup[] {
  const listed = verdicts.map((verdict, index) => ({ verdict, index, id: `formula-${index + 1}` }));
  return ORDER.map((label) => ({
    label,
    id: `formulas-${label.replace(" ", "-")}`,
    members: listed.filter(({ verdict }) => labelOfVerdict(verdict) === label),
  })).filter(({ members }) => members.length > 0);
}
