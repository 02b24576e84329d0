// Relations as a user's file gives them. This loads zod, so nothing that runs at every start imports it.
import { z } from "zod";
import { CONDITION_NAMES } from "./relations.js";

const condition = z.enum(CONDITION_NAMES);
const bound = z.union([z.number(), z.string().min(1), z.null()], { error: "Expected a number, a formula or null" });

export const relationsSchema = z
  .strictObject({
    bounds: z
      .tuple([bound, bound])
      .refine(([low, high]) => (low ?? high) !== null, "Give at least one bound")
      .refine(
        ([low, high]) => typeof low !== "number" || typeof high !== "number" || low <= high,
        "Bounds are [least, most]",
      )
      .optional()
      .describe("The least and the most: numbers, formulas, or null for no limit"),
    ordering: z
      .array(condition)
      .min(2)
      .refine((names) => new Set(names).size === names.length, "Name each condition once")
      .optional()
      .describe("Conditions from that with the lowest value to that with the highest"),
    equals: z
      .union([z.number(), z.string().min(1)], { error: "Expected a number or a formula" })
      .optional()
      .describe("A formula or a number that it must equal"),
    under: z.array(condition).min(1).optional().describe("Where the bounds and the identity are tested"),
    unless: z.string().optional().describe("What makes a right formula break the ordering"),
  })
  .refine(
    ({ bounds, ordering, equals }) => (bounds ?? ordering ?? equals) !== undefined,
    'Give "bounds", "ordering" or "equals".',
  );
