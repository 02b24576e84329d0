// A platform as a user's file gives it. This loads zod, so nothing that runs at every start imports it.
import { z } from "zod";
import { MISS_SCOPES, QUANTITY_NAMES } from "../quantities.js";
import { relationsSchema } from "../relations-schema.js";
import { WIDEST_RULES } from "../traffic-rules.js";
import type { Platform } from "./definition.js";
import { PLATFORMS, findPlatform } from "./index.js";

const id = z.int().nonnegative();
const range = z.tuple([id, id]);
const quantity = z.enum(QUANTITY_NAMES);
const name = z.string().regex(/^[A-Za-z_][\w.]*$/, "Use letters, digits, _ and . for a name");
// YAML would read 5.10 as the number 5.1.
const VERSION_HINT = 'Write a version in quotes, such as "6.10"';
const linuxVersion = z.string(VERSION_HINT).regex(/^\d+\.\d+$/, VERSION_HINT);

const rules = z.strictObject({
  writeAllocate: z.enum(["always", "sometimes", "seldom"]).optional(),
  adjacentLine: z.boolean().optional(),
  directoryWrites: z.boolean().optional(),
  ddio: z.boolean().optional(),
});

const pmu = z.strictObject({
  formats: z
    .record(z.string(), z.string().regex(/^config[12]?:[\d,-]+$/, "Write a layout as sysfs does, such as config:0-7"))
    .default({}),
  counters: z.int().min(1).max(64).optional(),
  onlyOn: z.record(z.string(), z.array(id).min(1)).optional(),
  sharesFilter: z.boolean().optional(),
  discoveredAs: id.optional(),
  sinceLinux: linuxVersion.optional(),
});

const metric = z.strictObject({
  formula: z.string().min(1),
  measures: quantity.optional(),
  crossChecks: quantity.optional(),
  misses: z.enum(MISS_SCOPES).optional(),
  unit: z.string().optional(),
  description: z.string().optional(),
  caveat: z.string().optional(),
  unconfirmed: z.string().optional(),
  sumOnly: z.boolean().optional(),
  relations: relationsSchema.optional(),
  untested: z.string().optional(),
});

const file = z.strictObject({
  name,
  title: z.string().optional(),
  extends: z.enum(PLATFORMS.map((platform) => platform.name)).optional(),
  vendor: z.string().optional(),
  family: id.optional(),
  models: z.array(z.union([id, range])).optional(),
  steppings: range.optional(),
  pmuPrefix: z.string().min(1).optional(),
  sinceLinux: linuxVersion.optional(),
  rules: rules.optional(),
  peaks: z
    .partialRecord(quantity, z.strictObject({ bytesPerSecond: z.number().positive(), basis: z.string() }))
    .optional(),
  pmus: z.record(z.string(), pmu).optional(),
  events: z
    .record(name, z.string().regex(/^[\w.-]+\/[^/]+\/$/, "Write it as perf does, such as uncore_imc/event=4,umask=3/"))
    .optional(),
  metrics: z.record(name, metric).optional(),
});

/** The keys of each kind of mapping, by the key that leads to it. */
export const PLATFORM_KEYS = Object.fromEntries(
  Object.entries({ "": file, rules, pmus: pmu, metrics: metric, relations: relationsSchema }).map(([key, schema]) => [
    key,
    Object.keys(schema.shape),
  ]),
);

export const platformFileSchema = file
  .transform(({ extends: parent, ...given }): Platform => {
    const base = findPlatform(parent ?? null);
    // Another processor has other peaks and steppings, and its kernels other faults.
    const isOther = given.models !== undefined || given.pmuPrefix !== undefined;
    const inherited = isOther ? { vendor: base?.vendor, family: base?.family } : base;
    return {
      ...inherited,
      ...given,
      // On another processor the same addresses are other registers, so only a file of the same name keeps them.
      catalogue: findPlatform(given.name)?.catalogue,
      title: given.title ?? given.name,
      vendor: given.vendor ?? base?.vendor ?? "",
      rules: { ...(base?.rules ?? WIDEST_RULES), ...(given.rules as Partial<Platform["rules"]>) },
      pmus: {
        ...base?.pmus,
        ...Object.fromEntries(
          Object.entries(given.pmus ?? {}).map(([key, design]) => {
            const earlier = base?.pmus?.[key];
            return [key, { ...earlier, ...design, formats: { ...earlier?.formats, ...design.formats } }];
          }),
        ),
      },
      events: { ...base?.events, ...given.events },
      // The file's metrics come first, so that a quantity's name stands for them.
      metrics: { ...given.metrics, ...base?.metrics, ...given.metrics },
    };
  })
  .refine(
    ({ vendor, family, models, pmuPrefix }) =>
      pmuPrefix !== undefined || (vendor !== "" && family !== undefined && models !== undefined),
    'Say how to recognise it: with "vendor", "family" and "models" as `pmon doctor` shows them, or with "pmuPrefix".',
  );
