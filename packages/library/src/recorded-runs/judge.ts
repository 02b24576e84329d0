// Checks of formulas on counts that another tool took beside kernels of known traffic.
import {
  type Count,
  type FormulaSamples,
  InputError,
  type Platform,
  QUANTITIES,
  type Quantity,
  type Run,
  type Sample,
  type Traffic,
  type TrafficRules,
  WIDEST_RULES,
  eventLabel,
  eventsIn,
  formatSize,
  groupBy,
  parseFormula,
  plural,
  sumOf,
  unique,
} from "@pmon-bench/pmon-core";
import { type FormulaSpec, checkShape, inBaseUnit, otherAmounts, runPreamble } from "@pmon-bench/engine";
import { recordedTraffic } from "@pmon-bench/workloads";
import { type RecordedRun, readRuns, recordedHost } from "@pmon-bench/recordings";
import { overRecordedEvents, recordedCrossChecks } from "./formula.js";

const JUDGED: readonly Quantity[] = ["dram.read", "dram.write", "dram.total"];
/** Kernels whose shares of DRAM writes may differ by less than this may have the same mix. */
const SAME_MIX = 0.05;

type KnownRun = RecordedRun & { traffic: Traffic };

/** In a run that lacks some of an event's boxes, the event is not counted, since the other boxes' sum would look like the total. */
function countsOf(run: RecordedRun, events: readonly string[], mostBoxes: ReadonlyMap<string, number>): Count[] {
  const enabledNs = String(Math.max(1, Math.round(run.seconds * 1e9)));
  return events.flatMap((event) => {
    const boxCounts = run.counts.filter((count) => eventLabel(count.event) === event);
    const isWhole = boxCounts.length === mostBoxes.get(event);
    return boxCounts.map(({ box, count }) => ({
      event,
      pmu: box,
      cpu: null,
      socket: null,
      count: BigInt(Math.round(count ?? 0)).toString(),
      enabledNs,
      runningNs: count !== null && isWhole ? enabledNs : "0",
    }));
  });
}

function sampleOf({ seconds, loadBytes, storeBytes, traffic }: KnownRun, quantity: Quantity, counts: Count[]): Sample {
  return {
    seconds,
    counts,
    threads: [{ startNs: 0, endNs: Math.round(seconds * 1e9), work: loadBytes + storeBytes }],
    expected: traffic[quantity] ?? [],
    others: otherAmounts(traffic, quantity),
  };
}

/** The least and the most that writes can be of a kernel's DRAM traffic. What the caches hold back does not change that. */
function writeShares(run: RecordedRun, rules: TrafficRules): [least: number, most: number] {
  const traffic = recordedTraffic({ ...run, workingSetBytes: undefined }, rules);
  const bytes = (quantity: Quantity, bound: "low" | "high"): number =>
    sumOf(traffic?.[quantity] ?? [], (term) => term[bound]);
  const written = bytes("dram.write", "high");
  return [written / (written + bytes("dram.read", "high")), written / (written + bytes("dram.read", "low"))];
}

/** With a single mix, a formula that counts the wrong direction can give the right number. */
function checkMixes(name: string, runs: readonly RecordedRun[], rules: TrafficRules): void {
  const shares = runs.map((run) => writeShares(run, rules));
  const lowestTop = shares.reduce((lowest, [, most]) => Math.min(lowest, most), 1);
  if (shares.some(([least]) => least - lowestTop >= SAME_MIX)) return;
  const kernels = unique(runs.map(({ kernel }) => kernel));
  const found =
    kernels.length === 0
      ? "No run has all of its events, so record them together"
      : `The ${plural(runs.length, "run")} with its events ${runs.length === 1 ? "is" : "are"} of ${kernels.length === 1 ? "one kernel only" : "kernels that may have the same mix of DRAM reads and writes"} (${kernels.join(", ")}), which cannot tell reads from writes`;
  throw new InputError(
    `Cannot judge "${name}". ${found}. It takes at least two kernels with different mixes, best load, store and copy, with two or more runs of each.`,
  );
}

/** A kernel that was run at several sizes gives a series for each, since the caches hold back more of a small set. */
function seriesName({ kernel, workingSetBytes }: RecordedRun, all: readonly RecordedRun[]): string {
  const isMixed = all.some(
    (run) => run.kernel === kernel && run.workingSetBytes !== undefined && run.workingSetBytes !== workingSetBytes,
  );
  return isMixed && workingSetBytes !== undefined ? `${kernel} at ${formatSize(workingSetBytes)}` : kernel;
}

function checkOf(
  formulaSpec: FormulaSpec,
  runs: readonly KnownRun[],
  mostBoxes: ReadonlyMap<string, number>,
  { tolerance, rules }: { tolerance: number | undefined; rules: TrafficRules },
): FormulaSamples {
  const { name, measures: quantity } = formulaSpec;
  if (quantity === "none" || formulaSpec.destination !== undefined)
    throw new InputError(
      `Recorded runs cannot test "${name}" by "like", "relations" or "destination". Give only "measures", with one of: ${JUDGED.join(", ")}.`,
    );
  if (!JUDGED.includes(quantity))
    throw new InputError(
      `Recorded runs tell only what a kernel loaded and stored, so they cannot test ${quantity}. Choose from: ${JUDGED.join(", ")}.`,
    );
  const recorded = [...mostBoxes.keys()];
  const formula = overRecordedEvents(inBaseUnit(formulaSpec.formula, formulaSpec.unit, quantity), recorded);
  const formulaEvents = eventsIn(parseFormula(formula));
  if (formulaEvents.length === 0) throw new InputError(`"${name}" counts nothing. Put a recorded event in it.`);
  checkShape(name, formula, quantity);
  const usable = runs.filter(({ counts }) =>
    formulaEvents.every((event) => counts.some((count) => eventLabel(count.event) === event)),
  );
  checkMixes(name, usable, rules);
  const crossChecks = recordedCrossChecks(quantity, recorded);
  const events = unique([
    ...formulaEvents,
    ...crossChecks.flatMap((crossCheck) => eventsIn(parseFormula(crossCheck.formula))),
  ]);
  return {
    quantity,
    metric: { name, formula, measures: quantity, caveat: formulaSpec.caveat ?? null },
    tolerance: formulaSpec.tolerance ?? tolerance ?? QUANTITIES[quantity].tolerance,
    crossChecks: crossChecks.length > 0 ? crossChecks : undefined,
    recorded: true,
    idle: [],
    series: [...groupBy(usable, (run) => seriesName(run, usable))].map(([kernel, repeats]) => ({
      kernel,
      samples: repeats.map((run) => sampleOf(run, quantity, countsOf(run, events, mostBoxes))),
    })),
  };
}

function boxesByEvent(runs: readonly RecordedRun[]): Map<string, number> {
  const most = new Map<string, number>();
  for (const { counts } of runs)
    for (const [event, boxCounts] of groupBy(counts, (count) => eventLabel(count.event)))
      most.set(event, Math.max(most.get(event) ?? 0, boxCounts.length));
  return most;
}

export interface RecordedRequest {
  files: readonly string[];
  formulas: readonly FormulaSpec[];
  /** Whose traffic rules hold, if not those of the processor that the files name. */
  platform?: Platform | undefined;
  tolerance?: number | undefined;
}

/** A run with one check for each formula. Without a platform, a store may evade its write-allocate read. */
export function runOfRecordedRuns({ files, formulas, tolerance, ...request }: RecordedRequest): Run {
  const startedAt = new Date();
  if (files.length === 0) throw new InputError("Give at least one file of recorded runs.");
  if (formulas.length === 0)
    throw new InputError(
      "Recorded runs need a formula over their events, as in --formula 'CAS_COUNT_RD * 64' --measures dram.read.",
    );
  const { runs, processor, formats, warnings, platform: named } = readRuns(files);
  const platform = request.platform ?? named;
  const rules = platform?.rules ?? WIDEST_RULES;
  const all = runs.map((run) => ({ ...run, traffic: recordedTraffic(run, rules) }));
  const known = all.filter((run): run is KnownRun => run.traffic !== undefined);
  const unknown = unique(all.flatMap(({ kernel, traffic }) => (traffic ? [] : kernel)));
  if (unknown.length > 0) {
    const problem = `The bytes of ${unknown.join(" and ")} are not those of whole lines, so they do not tell the traffic.`;
    if (known.length === 0) throw new InputError(`${problem} Record load, store and copy.`);
    warnings.push(`${problem} Those runs are left out.`);
  }
  const mostBoxes = boxesByEvent(known);
  const checks = formulas.map((formulaSpec) => checkOf(formulaSpec, known, mostBoxes, { tolerance, rules }));
  return {
    ...runPreamble(startedAt),
    source: "imported",
    backend: formats.join(", "),
    seconds: sumOf(known, ({ seconds }) => seconds),
    host: recordedHost(processor, platform),
    experiments: [],
    steps: [{ type: "validation", experiment: "validate", checks, warnings }],
  };
}
