import { type FormulaResult, QUANTITY_NAMES, groupBy } from "@pmon-bench/pmon-core";
import { offeredIdentities } from "../counting/offered.js";
import type { Settings } from "../experiment/schema.js";
import { type Measurement, Skipped } from "../runner/measurement.js";
import type { Machine } from "../machine.js";
import { ProbeChooser } from "./choose-probes.js";
import {
  type FormulaSpec,
  type UnsupportedFormula,
  scheduleFormula,
  isScheduled,
  specOfIdentity,
  specsOfNames,
  specsOfQuantity,
} from "./formulas.js";
import { type ProbedFormula, planSampling } from "./sampling.js";

/** All that a step names, or if it names nothing, all that the host offers. */
export function specsOf(settings: Settings<"validation">, machine: Machine): (FormulaSpec | UnsupportedFormula)[] {
  const { metrics, formulas } = settings;
  const namesNothing = settings.quantities.length + metrics.length + formulas.length === 0;
  const quantities = namesNothing ? QUANTITY_NAMES : settings.quantities;
  const offered = quantities.flatMap((quantity) => specsOfQuantity(quantity, machine, true));
  const identities = offeredIdentities(machine.target).filter(({ quantity }) => quantities.includes(quantity));
  const builtIn = [
    // A total is only the sum of two others, so its absence is no news unless it was asked for.
    ...offered.filter((entry) => !(namesNothing && "unsupported" in entry && entry.quantity === "dram.total")),
    ...specsOfNames(metrics, machine),
    ...(settings.identities ? identities.map(specOfIdentity) : []),
  ];
  const distinct = groupBy(builtIn, (entry) => entry.name ?? ("quantity" in entry && entry.quantity));
  return [...[...distinct.values()].map(([first]) => first), ...formulas];
}

export function planValidation(settings: Settings<"validation">, machine: Machine): Measurement<FormulaResult[]> {
  const chooser = new ProbeChooser(settings, machine);
  const entries = specsOf(settings, machine).map((formulaSpec): ProbedFormula | UnsupportedFormula => {
    const claim = scheduleFormula(formulaSpec, settings, machine);
    if (!isScheduled(claim)) return claim;
    try {
      return { ...claim, probes: chooser.probesFor(claim) };
    } catch (error) {
      if (!(error instanceof Skipped)) throw error;
      return { quantity: claim.check.quantity, name: claim.check.metric.name, unsupported: error.message };
    }
  });
  return planSampling(entries, { ...settings, idleSeconds: settings.seconds / 4 }, machine);
}
