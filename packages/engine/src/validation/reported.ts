import { QUANTITY_NAMES, unique } from "@pmon-bench/pmon-core";
import { vocabularyOf } from "../counting/target.js";
import { type Experiment, STEP_SCHEMAS, type Settings } from "../experiment/schema.js";
import type { Machine } from "../machine.js";
import { specsOfNames } from "./formulas.js";
import { quantityOf } from "./meaning.js";
import { specsOf } from "./validation.js";

/** The step that tests the metrics which an experiment reports, where they claim a quantity and it does not test them itself. */
export function validationOfReported(
  { steps, validate }: Experiment,
  reported: readonly string[],
  machine: Machine,
): Settings<"validation"> | undefined {
  if (!validate) return undefined;
  const claiming = unique(reported).filter(
    (name) =>
      QUANTITY_NAMES.some((quantity) => quantity === name) ||
      (/^[\w.-]+$/.test(name) && quantityOf(name, vocabularyOf(machine.target))),
  );
  if (claiming.length === 0) return undefined;
  const tested = steps.flatMap((step) => (step.measure === "validation" ? specsOf(step, machine) : []));
  const metrics = specsOfNames(claiming, machine)
    .flatMap(({ name }) => name ?? [])
    .filter((name) => !tested.some((entry) => entry.name === name));
  if (metrics.length === 0) return undefined;
  const path = steps.find((step) => step.measure === "dma")?.path;
  return STEP_SCHEMAS.validation.parse({ measure: "validation", metrics, path });
}
