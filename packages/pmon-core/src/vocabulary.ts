import { groupBy } from "./collections.js";
import { PmonError } from "./errors.js";
import { compileFormula } from "./formula/compile.js";
import type { NamedMetric, Vocabulary } from "./formula/look-up.js";
import { uncoreTermsOf } from "./formula/terms.js";
import { SYSFS_METRICS } from "./host-metrics.js";
import { type NamedEvent, NamedEvents, namedEvent } from "./perf/named-events.js";
import { type Pmu, pmuFamily } from "./perf/pmu.js";
import type { Platform } from "./platforms/index.js";
import { SNBEP } from "./snbep/index.js";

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

export interface ServerVocabulary extends Vocabulary {
  /** The built-in metrics that claim a quantity and whose events these PMUs can take, best first. */
  offered: NamedMetric[];
}

export function vocabularyOfServer({ platform, pmus, published, coresPerSocket }: Server): ServerVocabulary {
  const own = Object.entries(platform?.metrics ?? {}).map(([name, metric]): NamedMetric => ({ name, ...metric }));
  const events = new NamedEvents([
    ...(published?.events ?? []),
    ...Object.entries(platform?.events ?? {}).map(([name, perf]) => namedEvent(name, perf)),
  ]);
  const base = {
    catalogue: SNBEP,
    platform,
    events,
    coresPerSocket,
    onPlatform: platform?.name === SNBEP.platform,
    catalogueOnly: false,
  };
  const oneOfEach = [...groupBy(pmus, ({ name }) => pmuFamily(name)).values()].map(([first]) => first);
  const canEncode = ({ formula }: NamedMetric): boolean => {
    try {
      const { tree } = compileFormula(formula, { ...base, onPlatform: false, pmus: oneOfEach, metrics: own });
      return uncoreTermsOf(tree).length === 0;
    } catch (error) {
      if (error instanceof PmonError) return false;
      throw error;
    }
  };
  const offered = own.filter((metric) => metric.measures !== undefined && canEncode(metric));
  // The kernel's aliases are the last resort, as some kernels have them wrong.
  for (const metric of SYSFS_METRICS) {
    if (!offered.some(({ measures }) => measures === metric.measures) && canEncode(metric)) offered.push(metric);
  }
  return {
    ...base,
    pmus,
    offered,
    metrics: [...offered, ...own.filter((metric) => !offered.includes(metric)), ...(published?.metrics ?? [])],
  };
}
