import { groupBy, unique } from "./collections.js";
import { PmonError } from "./errors.js";
import { compileFormula } from "./formula/compile.js";
import { VARIABLE_IN_NAME, type Vocabulary } from "./formula/look-up.js";
import { SYSFS_METRICS } from "./host-metrics.js";
import type { NamedMetric } from "./metrics.js";
import { NamedEvents, namedEvent } from "./perf/named-events.js";
import { type NamedEvent, type Pmu, matchPmus, pmuFamily } from "./perf/pmu.js";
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

/** A quantity's name should not stand for a cross-check, a wrong formula, or one node's part. */
const isSecondChoice = ({ name, crossChecks, knownFault }: NamedMetric): boolean =>
  (crossChecks ?? knownFault) !== undefined || VARIABLE_IN_NAME.test(name);

/** Says why a metric failed to compile, if the host is to blame. `encode` compiles it for other PMUs. */
type Explainer = (error: PmonError, encode: (pmus: readonly Pmu[]) => unknown) => string | undefined;

/** With `explain`, each of the platform's metrics that the PMUs cannot count is marked as unsupported. */
export function vocabularyOfServer(
  { platform, pmus, published, coresPerSocket }: Server,
  explain?: Explainer,
): Vocabulary {
  const catalogue = platform?.catalogue;
  const defined = catalogue?.metrics ?? [];
  const described = Object.entries(platform?.metrics ?? {}).map(([name, metric]): NamedMetric => ({ name, ...metric }));
  const events = new NamedEvents([
    ...(published?.events ?? []),
    ...Object.entries(platform?.events ?? {}).map(([name, perf]) => namedEvent(name, perf)),
  ]);
  const oneOfEach = (all: readonly Pmu[]): Pmu[] =>
    [...groupBy(all, ({ name }) => pmuFamily(name)).values()].map(([first]) => first);
  const encode = ({ formula }: NamedMetric, on: readonly Pmu[]): unknown =>
    compileFormula(formula, { platform, catalogue, events, coresPerSocket, pmus: on, metrics: described, offered: [] });
  const samples = oneOfEach(pmus);
  const failureOf = (metric: NamedMetric): PmonError | undefined => {
    try {
      encode(metric, samples);
      return undefined;
    } catch (error) {
      if (error instanceof PmonError) return error;
      throw error;
    }
  };
  const tried = described.map((metric) => {
    const failure = failureOf(metric);
    const unsupported = failure && explain?.(failure, (others) => encode(metric, oneOfEach(others)));
    return { metric: unsupported === undefined ? metric : { ...metric, unsupported }, failure };
  });
  const lacksBox = ({ box }: NamedMetric): boolean => box !== undefined && matchPmus(box.pmu, samples).length === 0;
  const rank = (metric: NamedMetric): number =>
    4 * Number(lacksBox(metric)) + 2 * Number(isSecondChoice(metric)) + Number(needsConversion(metric));
  const offered = [
    ...tried.flatMap(({ metric, failure }) => (metric.measures !== undefined && !failure ? metric : [])),
    ...defined.filter(({ measures }) => measures).sort((a, b) => rank(a) - rank(b)),
  ];
  // The kernel's aliases are the last resort, as some kernels have them wrong.
  for (const metric of SYSFS_METRICS) {
    if (!offered.some(({ measures }) => measures === metric.measures) && !failureOf(metric)) offered.push(metric);
  }
  const metrics = unique([...defined, ...offered, ...tried.map(({ metric }) => metric), ...(published?.metrics ?? [])]);
  return { platform, catalogue, pmus, events, metrics, offered, coresPerSocket };
}

/** The names for counting through registers, which needs no uncore driver. Of `pmus`, it keeps all but the uncore's. */
export function registerVocabulary(platform?: Platform, pmus: readonly Pmu[] = []): Vocabulary {
  const defined = registerPlatformFor(platform);
  const all = [...pmus.filter(({ name }) => !name.startsWith("uncore_")), ...nominalPmus(defined.catalogue.boxes)];
  return { ...vocabularyOfServer({ platform: defined, pmus: all }), registersOnly: true };
}
