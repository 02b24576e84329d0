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
  eventLabel,
  eventsIn,
  groupBy,
  parseFormula,
  sumOf,
  unique,
} from "@pmon-bench/pmon-core";
import { type FormulaSpec, checkShape, inBaseUnit, otherAmounts, runPreamble } from "@pmon-bench/engine";
import { recordedHost } from "@pmon-bench/recordings";
import { overRecordedEvents, recordedCrossChecks } from "./formula.js";
import { type KnownRun, type KnownRuns, countsOf, readKnownRuns, seriesName } from "./known-runs.js";
import { checkMixes } from "./mixes.js";

const JUDGED: readonly Quantity[] = ["dram.read", "dram.write", "dram.total"];

function sampleOf({ seconds, loadBytes, storeBytes, traffic }: KnownRun, quantity: Quantity, counts: Count[]): Sample {
  return {
    seconds,
    counts,
    threads: [{ startNs: 0, endNs: Math.round(seconds * 1e9), work: loadBytes + storeBytes }],
    expected: traffic[quantity] ?? [],
    others: otherAmounts(traffic, quantity),
  };
}

export function checkRecordable(quantity: Quantity): void {
  if (!JUDGED.includes(quantity))
    throw new InputError(
      `Recorded runs tell only what a kernel loaded and stored, so they cannot test ${quantity}. Choose from: ${JUDGED.join(", ")}.`,
    );
}

function checkOf(
  formulaSpec: FormulaSpec,
  { runs, mostBoxes, rules }: KnownRuns,
  tolerance: number | undefined,
): FormulaSamples {
  const { name, measures: quantity } = formulaSpec;
  if (quantity === "none" || formulaSpec.destination !== undefined)
    throw new InputError(
      `Recorded runs cannot test "${name}" by "like", "relations" or "destination". Give only "measures", with one of: ${JUDGED.join(", ")}.`,
    );
  checkRecordable(quantity);
  const recorded = [...mostBoxes.keys()];
  const formula = overRecordedEvents(inBaseUnit(formulaSpec.formula, formulaSpec.unit, quantity), recorded);
  const formulaEvents = eventsIn(parseFormula(formula));
  if (formulaEvents.length === 0) throw new InputError(`"${name}" counts nothing. Put a recorded event in it.`);
  checkShape(name, formula, quantity);
  const usable = runs.filter(({ counts }) =>
    formulaEvents.every((event) => counts.some((count) => eventLabel(count.event) === event)),
  );
  checkMixes(`judge "${name}"`, usable, rules);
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

export interface RecordedRequest {
  files: readonly string[];
  formulas: readonly FormulaSpec[];
  /** Whose traffic rules hold, if not those of the processor that the files name. */
  platform?: Platform | undefined;
  tolerance?: number | undefined;
}

/** A run with one check for each formula. */
export function runOfKnownRuns(known: KnownRuns, formulas: readonly FormulaSpec[], tolerance: number | undefined): Run {
  const startedAt = new Date();
  const { runs, processor, platform, formats, warnings } = known;
  const checks = formulas.map((formulaSpec) => checkOf(formulaSpec, known, tolerance));
  return {
    ...runPreamble(startedAt),
    source: "imported",
    backend: formats.join(", "),
    seconds: sumOf(runs, ({ seconds }) => seconds),
    host: recordedHost(processor, platform),
    experiments: [],
    steps: [{ type: "validation", experiment: "validate", checks, warnings }],
  };
}

export function runOfRecordedRuns({ files, formulas, platform, tolerance }: RecordedRequest): Run {
  if (files.length > 0 && formulas.length === 0)
    throw new InputError(
      "Recorded runs need a formula over their events, as in --formula 'CAS_COUNT_RD * 64' --measures dram.read.",
    );
  return runOfKnownRuns(readKnownRuns(files, platform), formulas, tolerance);
}
