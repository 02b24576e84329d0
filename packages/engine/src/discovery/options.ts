import { InputError, QUANTITY_NAMES, type Quantity, chooseName, isTotal } from "@pmon-bench/pmon-core";
import { z } from "zod";
import { checkObject } from "../files/yaml.js";
import { budget, tolerance } from "../settings/fields.js";
import { type ValidationOptions, checkValidationOptions } from "../validation/options.js";
import type { ValidationSettings } from "../validation/settings.js";

/** Which events to try, and how many formulas to validate. */
export interface SearchOptions extends Pick<ValidationOptions, "tolerance"> {
  /** Only events whose names contain one of these patterns, in which `*` stands for any text. */
  events?: readonly string[] | undefined;
  /** No events whose names contain one of these patterns. */
  exclude?: readonly string[] | undefined;
  /** The most formulas of each size to validate. The default is 12. */
  limit?: number | undefined;
}

export interface LiveSearchOptions extends SearchOptions, Pick<ValidationOptions, "seconds" | "size" | "path"> {
  /** PMUs whose event codes and unit masks are swept as well, such as "uncore_type_6". */
  scan?: readonly string[] | undefined;
  /** Seconds for counting candidates. A validation may take a further sixth of it for more samples. The default is 60, or 600 with `scan`. */
  budget?: number | undefined;
}

const texts = z.array(z.string().trim().min(1, "Give a name or a pattern")).default([]);

const schema = z.object({
  events: texts,
  exclude: texts,
  scan: texts,
  limit: z.int().min(1).max(1000).default(12),
  budget: budget.positive(),
  tolerance: tolerance.optional(),
});

const BUDGET = 60;
const SCAN_BUDGET = 600;
/** With the default budget, this is a validation's own default. */
const VALIDATION_SHARE = 1 / 6;

export interface SearchSettings extends z.output<typeof schema> {
  quantity: Quantity;
  /** Those of the validations that confirm the formulas. */
  validation: ValidationSettings;
}

export function checkSearchOptions(name: string, options: LiveSearchOptions): SearchSettings {
  const quantity = chooseName("quantity", name, QUANTITY_NAMES);
  if (!isTotal(quantity))
    throw new InputError(
      `${quantity} is no total, so no sum of events gives it. Test a formula of your own with \`pmon validate --measures ${quantity}\`, or choose from: ${QUANTITY_NAMES.filter(isTotal).join(", ")}.`,
    );
  const { events, exclude, scan, limit, budget, tolerance, seconds, size, path } = options;
  const given = { events: [events ?? []].flat(), exclude: [exclude ?? []].flat(), scan: [scan ?? []].flat() };
  const settings = checkObject(
    { ...given, limit, budget: budget ?? (given.scan.length > 0 ? SCAN_BUDGET : BUDGET), tolerance },
    "options",
    schema,
    {
      keysAt: () => Object.keys(schema.shape),
    },
  );
  // A validation that names nothing would test every built-in metric.
  const validation = checkValidationOptions({
    metrics: [quantity],
    tolerance,
    seconds,
    size,
    path,
    budget: VALIDATION_SHARE * settings.budget,
  });
  return { ...settings, quantity, validation: { ...validation, metrics: [] } };
}
