import { type Check, QUANTITY_NAMES, groupBy } from "@pmon-bench/pmon-core";
import { offeredIdentities } from "../counting/offered.js";
import type { Settings } from "../experiment/schema.js";
import { type Measurement, Skipped } from "../runner/measurement.js";
import type { Resources } from "../runner/resources.js";
import { ProbeChooser } from "./choose-probes.js";
import {
  type Statement,
  type Unsupported,
  claimOf,
  isClaim,
  statementOfIdentity,
  statementsOfNames,
  statementsOfQuantity,
} from "./claims.js";
import { type Trial, planSampling } from "./sampling.js";

/** All that a step names, or if it names nothing, all that the host offers. */
export function statementsOf(settings: Settings<"validation">, resources: Resources): (Statement | Unsupported)[] {
  const { metrics, formulas } = settings;
  const namesNothing = settings.quantities.length + metrics.length + formulas.length === 0;
  const quantities = namesNothing ? QUANTITY_NAMES : settings.quantities;
  const offered = quantities.flatMap((quantity) => statementsOfQuantity(quantity, resources, true));
  const identities = offeredIdentities(resources.target).filter(({ quantity }) => quantities.includes(quantity));
  const builtIn = [
    // A total is only the sum of two others, so its absence is no news unless it was asked for.
    ...offered.filter((entry) => !(namesNothing && "unsupported" in entry && entry.quantity === "dram.total")),
    ...statementsOfNames(metrics, resources),
    ...(settings.identities ? identities.map(statementOfIdentity) : []),
  ];
  const distinct = groupBy(builtIn, (entry) => entry.name ?? ("quantity" in entry && entry.quantity));
  return [...[...distinct.values()].map(([first]) => first), ...formulas];
}

export function planValidation(settings: Settings<"validation">, resources: Resources): Measurement<Check[]> {
  const chooser = new ProbeChooser(settings, resources);
  const entries = statementsOf(settings, resources).map((statement): Trial | Unsupported => {
    const claim = claimOf(statement, settings, resources);
    if (!isClaim(claim)) return claim;
    try {
      return { ...claim, probes: chooser.probesFor(claim) };
    } catch (error) {
      if (!(error instanceof Skipped)) throw error;
      return { quantity: claim.check.quantity, name: claim.check.metric.name, unsupported: error.message };
    }
  });
  return planSampling(entries, { ...settings, idleSeconds: settings.seconds / 4 }, resources);
}
