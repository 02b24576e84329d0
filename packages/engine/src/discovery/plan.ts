// Checks a search against the host, so that it is refused before anything long starts.
import { describeObstacle, whyUncoreIsClosed } from "@pmon-bench/hw-driver";
import {
  HostError,
  InputError,
  QUANTITIES,
  byName,
  groupBy,
  isUncorePmu,
  matchPmus,
  pmuFamily,
  unique,
} from "@pmon-bench/pmon-core";
import { vocabularyOf } from "../counting/target.js";
import type { Machine } from "../machine.js";
import { ProbeChooser } from "../validation/choose-probes.js";
import { isScheduled, scheduleFormula } from "../validation/formulas.js";
import type { Candidate } from "./candidate.js";
import { type SearchKernels, searchKernels } from "./kernels.js";
import { namedCandidates } from "./named-candidates.js";
import type { SearchSettings } from "./options.js";
import { refusalOf } from "./rates.js";
import { Scan } from "./scan.js";

export interface SearchPlan {
  candidates: Candidate[];
  /** How many more events have names, and cannot be encoded here. */
  unencodable: number;
  scans: Scan[];
  kernels: SearchKernels;
  warnings: string[];
  /** What to try next if no formula passes. */
  advice: string[];
}

/** Bytes are counted in the uncore. A user who names events may know better. */
function checkUncore({ quantity, events, scan }: SearchSettings, { target }: Machine): string[] {
  const needsPerf = QUANTITIES[quantity].unit === "bytes" && target.backend === "perf";
  const obstacle = needsPerf ? whyUncoreIsClosed(target.host) : undefined;
  if (obstacle && events.length + scan.length === 0)
    throw new HostError(`${describeObstacle(obstacle)}\nTo search the other events all the same, add --events '*'.`);
  return obstacle ? [describeObstacle(obstacle)] : [];
}

/** Throws with the first reason if none can be counted. */
function firstCountable(
  candidates: readonly Candidate[],
  refusals: readonly string[],
  advice: readonly string[],
  machine: Machine,
): Candidate {
  const reasons = [...refusals];
  for (const candidate of candidates) {
    const refusal = refusalOf(candidate, machine);
    if (refusal === undefined) return candidate;
    reasons.push(refusal);
  }
  if (reasons[0] === undefined) throw new InputError("The patterns leave no event to try. Exclude fewer.");
  throw new HostError([`None of the candidate events can be counted here. ${reasons[0]}`, ...advice].join("\n"));
}

/** Throws where a validation would have no kernel that causes the quantity. */
function checkValidation({ event }: Candidate, { quantity, validation }: SearchSettings, machine: Machine): void {
  const scheduled = scheduleFormula({ name: event, formula: event, measures: quantity }, validation, machine);
  if (!isScheduled(scheduled)) throw new HostError(scheduled.unsupported);
  new ProbeChooser(validation, machine).probesFor(scheduled);
}

/** Names the PMUs of the uncore that only a scan can reach. */
function scanAdvice({ quantity }: SearchSettings, scans: readonly Scan[], { target }: Machine): string[] {
  if (target.backend !== "perf" || QUANTITIES[quantity].unit !== "bytes") return [];
  const { catalogue, events, pmus } = vocabularyOf(target);
  const reached = new Set([...(catalogue?.boxes ?? []), ...(events?.all ?? []), ...scans].map(({ pmu }) => pmu));
  const named = new Set([...reached].flatMap((pmu) => matchPmus(pmu, pmus)));
  const unnamed = pmus.filter(
    (pmu) =>
      isUncorePmu(pmu.name) && "event" in pmu.formats && Object.keys(pmu.aliases).length === 0 && !named.has(pmu),
  );
  const families = unique(unnamed.map(({ name }) => pmuFamily(name))).sort(byName);
  return families.length > 0
    ? [`These PMUs have no named events, so only --scan searches them: ${families.join(", ")}.`]
    : [];
}

export function planSearch(settings: SearchSettings, machine: Machine): SearchPlan {
  const { target } = machine;
  const warnings = checkUncore(settings, machine);
  const asked = settings.scan.map((pmu) => new Scan(pmu, settings, target));
  const scans = [...groupBy(asked, ({ pmu }) => pmu).values()].map(([first]) => first);
  const advice = scanAdvice(settings, scans, machine);
  const { candidates, refusals } = namedCandidates(settings, target);
  const [swept] = scans.map(({ firstCandidates }) => firstCountable(firstCandidates, [], [], machine));
  checkValidation(swept ?? firstCountable(candidates, refusals, advice, machine), settings, machine);
  const kernels = searchKernels(settings.quantity, settings.validation, machine);
  return { candidates, unencodable: refusals.length, scans, kernels, warnings, advice };
}
