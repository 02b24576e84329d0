// The kinds of value that experiment and formula files hold.
import { InputError, MISS_SCOPES, QUANTITY_NAMES, chooseName, parseSize } from "@pmon-bench/pmon-core";
import { z } from "zod";
import { parseTolerance } from "../numbers.js";

/** Lets a value be checked by the same function as on the command line. */
export function checkedBy<Value>(
  read: (text: string) => Value,
): (input: string | number, context: z.RefinementCtx) => Value {
  return (input, context) => {
    try {
      return read(String(input));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue({ code: "custom", message: error.message });
      return z.NEVER;
    }
  };
}

export function name<Name extends string>(kind: string, names: readonly Name[]): z.ZodType<Name, string> {
  return z
    .string()
    .meta({ enum: names })
    .transform(checkedBy((text) => chooseName(kind, text, names)));
}

/** A single value stands for a list of one. */
export function list<Value>(item: z.ZodType<Value>): z.ZodType<Value[]> {
  const schema = z.preprocess(
    (value) => (Array.isArray(value) ? (value as unknown[]) : [value]),
    z.array(item).min(1).max(1024),
  );
  return schema.transform((values) => [...new Set(values)]);
}

export function listOf<Value>(item: z.ZodType<Value>, defaults: readonly Value[]): z.ZodType<Value[]> {
  return list(item).default([...defaults]);
}

export const scalar = z.union([z.string(), z.number()], { error: "Expected a word or a number" });
export const size = scalar.transform(checkedBy(parseSize));
export const quantity = name("quantity", QUANTITY_NAMES);
export const tolerance = scalar.transform(checkedBy(parseTolerance)).describe("Such as 5% or 0.05");

export const formulaSchema = z.strictObject({
  formula: z.string().min(1),
  measures: quantity,
  misses: name("kind of miss", MISS_SCOPES).optional().describe("For a latency: whose misses it covers"),
  tolerance: tolerance.optional(),
  unit: z.string().optional().describe("Such as MiB or GB/s, if not the quantity's own"),
  description: z.string().optional(),
  caveat: z.string().optional(),
});

/** Formulas by their names. */
export const formulasSchema = z
  .record(z.string(), formulaSchema)
  .transform((named) => Object.entries(named).map(([key, formula]) => ({ name: key, ...formula })));
