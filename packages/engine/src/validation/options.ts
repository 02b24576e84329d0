import { InputError, type Relations, type Strength } from "@pmon-bench/pmon-core";
import { z } from "zod";
import { checkObject } from "../files/yaml.js";
import { checkOneTest, formulaKeysAt, formulaSchema, formulasSchema } from "../settings/fields.js";
import { type ValidationSettings, validationSchema } from "./settings.js";

/** A formula, and one of `measures`, `like` and `relations`, which says how it is tested. */
export interface FormulaDefinition {
  formula: string;
  /** A quantity, such as "dram.read". */
  measures?: string | undefined;
  /** A built-in metric, whose quantity or relations it takes. */
  like?: string | undefined;
  relations?: Relations | undefined;
  /** For link traffic: the socket whose incoming data it covers. */
  destination?: number | undefined;
  /** What the formula gives, such as "MiB", "GB/s" or "percent". The default is the quantity's own unit. */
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
  /** With neither metrics nor formulas: the weakest test to run. The default is "bounds", which is all of them. */
  strength?: Strength | undefined;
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
  strength,
  tolerance,
  budget,
  seconds,
  size,
  path,
}: ValidationOptions): ValidationSettings {
  const schema = validationSchema.extend({
    metrics: z.array(z.string()),
    formulas: (Array.isArray(formulas)
      ? z.array(formulaSchema.extend({ name: z.string() }).superRefine(checkOneTest))
      : formulasSchema
    ).optional(),
    budget: z.number().nonnegative().optional(),
  });
  const defaults = validationSchema.parse({ measure: "validation" });
  const options = {
    measure: "validation",
    metrics: [metrics ?? []].flat(),
    formulas,
    strength,
    tolerance,
    budget,
    seconds,
    size,
    path,
  };
  const settings = { ...defaults, ...checkObject(options, "options", schema, { keysAt: formulaKeysAt }) };
  if (settings.metrics.length + settings.formulas.length === 0)
    return { ...settings, strength: settings.strength ?? "bounds" };
  if (settings.strength)
    throw new InputError(
      "A strength chooses among all of the host's metrics. Leave it out, or name no metric or formula.",
    );
  return settings;
}
