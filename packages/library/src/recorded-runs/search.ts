// Finds a quantity's formulas among the events of recorded runs.
import {
  type EventProfile,
  type EventRate,
  type KernelProfile,
  operandOf,
  profileOfKernel,
  slackFor,
} from "@pmon-bench/analysis";
import { Confirmation, type Discovery, type SearchSettings, checkPatterns, isWanted } from "@pmon-bench/engine";
import {
  InputError,
  type Quantity,
  type Run,
  eventLabel,
  groupBy,
  sumOf,
  totalCount,
  unique,
} from "@pmon-bench/pmon-core";
import { CORE_BOX, plainName } from "@pmon-bench/recordings";
import { sumTraffic } from "@pmon-bench/workloads";
import { holdOut } from "./hold-out.js";
import { checkRecordable, runOfKnownRuns } from "./judge.js";
import { type KnownRun, type KnownRuns, countsOf, seriesName } from "./known-runs.js";
import { checkMixes } from "./mixes.js";

const MOST_LISTED = 20;

const workOf = ({ loadBytes, storeBytes }: KnownRun): number => loadBytes + storeBytes;

const listed = (events: readonly string[]): string =>
  events.slice(0, MOST_LISTED).join(", ") + (events.length > MOST_LISTED ? " and more" : "");

function profileOf(kernel: string, runs: readonly KnownRun[], quantity: Quantity): KernelProfile {
  return profileOfKernel(kernel, sumTraffic(runs.map(({ traffic }) => traffic))[quantity] ?? [], sumOf(runs, workOf));
}

/** Undefined if no run has the event on all its boxes. */
function rateOf(event: string, runs: readonly KnownRun[], { mostBoxes }: KnownRuns): EventRate | undefined {
  const counted = runs.flatMap((run) => {
    const count = totalCount(countsOf(run, [event], mostBoxes));
    return count === null ? [] : { count: Number(count), work: workOf(run) };
  });
  if (counted.length === 0) return undefined;
  return { total: sumOf(counted, ({ count }) => count) / sumOf(counted, ({ work }) => work), bySocket: new Map() };
}

/** Each event's kind of box, such as MBOX for MBOX3. */
function boxesOf({ runs }: KnownRuns): Map<string, string> {
  return new Map(
    runs.flatMap(({ counts }) => counts.map(({ event, box }) => [eventLabel(event), box.replace(/_?\d.*/, "") || box])),
  );
}

/** A core's counters, as pmon, perf and LIKWID name them. */
const CORE_PMU = new RegExp(`^(${CORE_BOX}|cpu(_\\w+|\\d+)?|(PMC|FIXC)\\d*|armv\\d_\\w+|software)$`, "i");

/**
 * Recorded kernels all stream from DRAM, so none does the same work without the traffic. A core's count of loads or
 * stores would fit them as well as a count of traffic does.
 */
function chooseEvents(
  boxes: ReadonlyMap<string, string>,
  settings: SearchSettings,
): { events: string[]; warnings: string[] } {
  const all = [...boxes.keys()];
  const spellingsOf = (event: string): string[] => [event, plainName(event)];
  const [events, exclude] = [settings.events.map(plainName), settings.exclude.map(plainName)];
  checkPatterns(all.flatMap(spellingsOf), [...events, ...exclude], `The runs have: ${listed(all)}.`);
  const wanted = all.filter((event) => isWanted(spellingsOf(event), { events, exclude }));
  if (wanted.length === 0) throw new InputError("The patterns leave no event to try. Exclude fewer.");
  const ofCores = wanted.filter((event) => CORE_PMU.test(boxes.get(event) ?? ""));
  const warning = `Core events are left out, since recorded runs have no control that tells a count of work from one of traffic: ${listed(ofCores)}.`;
  return { events: wanted.filter((event) => !ofCores.includes(event)), warnings: ofCores.length > 0 ? [warning] : [] };
}

export async function searchRecorded(known: KnownRuns, settings: SearchSettings): Promise<Discovery> {
  const { quantity, tolerance, limit } = settings;
  checkRecordable(quantity);
  checkMixes(`search for ${quantity}`, known.runs, known.rules);
  const boxes = boxesOf(known);
  const chosen = chooseEvents(boxes, settings);
  const { searched, validated, warnings } = holdOut(known);
  const series = [...groupBy(searched, (run) => seriesName(run, searched))];
  const profiles = chosen.events.map((event): EventProfile => {
    const rates = series.flatMap(([kernel, runs]) => {
      const rate = rateOf(event, runs, known);
      return rate ? [[kernel, rate] as const] : [];
    });
    return { event: operandOf(event), box: boxes.get(event) ?? "", rates: new Map(rates) };
  });
  const events = profiles.filter(({ rates }) => rates.size > 0);
  const kernels = series.map(([kernel, runs]) => profileOf(kernel, runs, quantity));
  const problem = { quantity, kernels, events, slack: slackFor(quantity, tolerance) };

  const runOf = (formulas: readonly string[]): Run =>
    runOfKnownRuns(
      { ...known, runs: validated },
      formulas.map((formula) => ({ name: formula, formula, measures: quantity })),
      tolerance,
    );
  const confirmation = new Confirmation(
    { check: (formula) => void runOf([formula]), validate: (formulas) => Promise.resolve(runOf(formulas)) },
    limit,
  );
  await confirmation.tryFitting(problem, true);
  await confirmation.tryNearest(problem);
  const confirmed = confirmation.conclude();
  return {
    quantity,
    source: "imported",
    ...confirmed,
    search: {
      counted: events.length,
      uncountable: profiles.length - events.length,
      skipped: 0,
      kernels: kernels.map(({ kernel }) => kernel),
    },
    warnings: unique([...known.warnings, ...chosen.warnings, ...warnings, ...confirmed.warnings]),
  };
}
