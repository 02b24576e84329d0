import { QUANTITY_NAMES, unique } from "@pmon-bench/pmon-core";
import { vocabularyOf } from "../counting/target.js";
import { type ValidationSettings, validationSchema } from "../validation/settings.js";
import type { Experiment } from "./schema.js";
import type { Machine } from "../machine.js";
import { specsOfNames } from "../validation/built-in-specs.js";
import { testOfMetric } from "../validation/meaning.js";
import { specsOf } from "../steps/validation.js";

/** An extra step that validates the metrics which an experiment reports, unless they claim no quantity, are known to be wrong, or it validates them itself. */
export function impliedValidation(
  { steps, validate }: Experiment,
  reported: readonly string[],
  machine: Machine,
): ValidationSettings | undefined {
  if (!validate) return undefined;
  const quantityOf = (name: string): string | undefined =>
    /^[\w.-]+$/.test(name) ? testOfMetric(name, vocabularyOf(machine.target))?.measures : undefined;
  const isQuantity = (name: string | undefined): boolean => QUANTITY_NAMES.some((quantity) => quantity === name);
  const claiming = unique(reported).filter((name) => isQuantity(name) || isQuantity(quantityOf(name)));
  if (claiming.length === 0) return undefined;
  const tested = steps.flatMap((step) => (step.measure === "validation" ? specsOf(step, machine) : []));
  const metrics = specsOfNames(claiming, machine)
    .flatMap((spec) => ("knownFault" in spec && spec.knownFault ? [] : (spec.name ?? [])))
    .filter((name) => !tested.some((entry) => entry.name === name));
  if (metrics.length === 0) return undefined;
  const path = steps.find((step) => step.measure === "dma")?.path;
  return validationSchema.parse({ measure: "validation", metrics, path });
}
