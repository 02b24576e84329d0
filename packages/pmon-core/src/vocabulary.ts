import { groupBy, unique } from "./collections.js";
import { PmonError } from "./errors.js";
import { compileFormula } from "./formula/compile.js";
import type { Vocabulary } from "./formula/look-up.js";
import { SYSFS_METRICS } from "./host-metrics.js";
import type { NamedMetric } from "./metrics.js";
import { NamedEvents, namedEvent } from "./perf/named-events.js";
import { type NamedEvent, type Pmu, pmuFamily } from "./perf/pmu.js";
import { type Platform, registerPlatformFor } from "./platforms/index.js";
import { QUANTITIES } from "./quantities.js";
import { nominalPmus } from "./uncore/perf-notation.js";

/** What a checkout of Intel's perfmon has for one platform. */
export interface Published {
  events: NamedEvent[];
  metrics: NamedMetric[];
}

export interface Server {
  platform?: Platform | undefined;
  pmus: readonly Pmu[];
  published?: Published | undefined;
  coresPerSocket?: number | undefined;
}

const needsConversion = ({ measures, unit }: NamedMetric): boolean =>
  measures !== undefined && unit !== QUANTITIES[measures].unit;

export function vocabularyOfServer({ platform, pmus, published, coresPerSocket }: Server): Vocabulary {
  const catalogue = platform?.catalogue;
  const defined = catalogue?.metrics ?? [];
  const described = Object.entries(platform?.metrics ?? {}).map(([name, metric]): NamedMetric => ({ name, ...metric }));
  const events = new NamedEvents([
    ...(published?.events ?? []),
    ...Object.entries(platform?.events ?? {}).map(([name, perf]) => namedEvent(name, perf)),
  ]);
  const oneOfEach = [...groupBy(pmus, ({ name }) => pmuFamily(name)).values()].map(([first]) => first);
  const canEncode = ({ formula }: NamedMetric): boolean => {
    try {
      compileFormula(formula, { platform, events, coresPerSocket, pmus: oneOfEach, metrics: described, offered: [] });
      return true;
    } catch (error) {
      if (error instanceof PmonError) return false;
      throw error;
    }
  };
  const offered = [
    ...defined
      .filter(({ measures }) => measures)
      .sort((a, b) => Number(needsConversion(a)) - Number(needsConversion(b))),
    ...described.filter((metric) => metric.measures !== undefined && canEncode(metric)),
  ];
  // The kernel's aliases are the last resort, as some kernels have them wrong.
  for (const metric of SYSFS_METRICS) {
    if (!offered.some(({ measures }) => measures === metric.measures) && canEncode(metric)) offered.push(metric);
  }
  const metrics = unique([...defined, ...offered, ...described, ...(published?.metrics ?? [])]);
  return { platform, catalogue, pmus, events, metrics, offered, coresPerSocket };
}

/** The names for counting through registers, which needs no uncore driver. Of `pmus`, it keeps all but the uncore's. */
export function registerVocabulary(platform?: Platform, pmus: readonly Pmu[] = []): Vocabulary {
  const defined = registerPlatformFor(platform);
  const all = [...pmus.filter(({ name }) => !name.startsWith("uncore_")), ...nominalPmus(defined.catalogue.boxes)];
  return { ...vocabularyOfServer({ platform: defined, pmus: all }), registersOnly: true };
}
