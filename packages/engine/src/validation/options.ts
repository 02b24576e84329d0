import { z } from "zod";
import { checkObject } from "../files/yaml.js";
import { formulaSchema, formulasSchema } from "../settings/fields.js";
import { type ValidationSettings, validationSchema } from "./settings.js";

/** A formula, and the quantity that it claims to measure. */
export interface FormulaDefinition {
  formula: string;
  /** A quantity, such as "dram.read". */
  measures: string;
  /** What the formula gives, such as "MiB" or "GB/s". The default is the quantity's own unit. */
  unit?: string | undefined;
  /** For a latency: which LLC misses it covers. */
  misses?: "all" | "local" | "remote" | undefined;
  tolerance?: number | undefined;
  caveat?: string | undefined;
}

/** What to validate, and how. With neither metrics nor formulas, every built-in formula of the host is validated. */
export interface ValidationOptions {
  /** Built-in metrics, or quantities. */
  metrics?: readonly string[] | undefined;
  /** By name, or as a list. */
  formulas?: Record<string, FormulaDefinition> | readonly (FormulaDefinition & { name: string })[] | undefined;
  /** A share, such as 0.03. */
  tolerance?: number | undefined;
  /** Seconds for more samples while a verdict is inconclusive. The default is 10. */
  budget?: number | undefined;
  /** The longest sample. The default is 0.2. */
  seconds?: number | undefined;
  /** The kernels' working set in bytes. */
  size?: number | undefined;
  /** For DMA: a folder for a scratch file, or a file or block device to read. */
  path?: string | undefined;
}

export function checkValidationOptions({
  metrics,
  formulas,
  tolerance,
  budget,
  seconds,
  size,
  path,
}: ValidationOptions): ValidationSettings {
  const schema = validationSchema.extend({
    metrics: z.array(z.string()),
    formulas: (Array.isArray(formulas)
      ? z.array(formulaSchema.extend({ name: z.string() }))
      : formulasSchema
    ).optional(),
    budget: z.number().nonnegative().optional(),
  });
  const defaults = validationSchema.parse({ measure: "validation" });
  const options = {
    measure: "validation",
    metrics: [metrics ?? []].flat(),
    formulas,
    tolerance,
    budget,
    seconds,
    size,
    path,
  };
  return {
    ...defaults,
    ...checkObject(options, "options", schema, { keysAt: () => Object.keys(formulaSchema.shape) }),
  };
}
