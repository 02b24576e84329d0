// Which quantities a target can count, and by which metrics.
import { type Obstacle, unsupportedMetricsOf, whyNoMetric, whyUncoreIsClosed } from "@pmon-bench/hw-driver";
import {
  BLOCK_METRICS,
  type CountingRequest,
  HostError,
  type Identity,
  type NamedMetric,
  PAGE_FAULTS,
  QUANTITIES,
  type Quantity,
  unique,
} from "@pmon-bench/pmon-core";
import { type Target, uncoreOf, vocabularyOf } from "./target.js";

/** What stands in the way of all the uncore's boxes alike. The direct backend was asked for by name, so there it is an error. */
function commonObstacle(target: Target): Obstacle | undefined {
  if (target.backend !== "direct") return whyUncoreIsClosed(target.host);
  const { available, detail } = uncoreOf(target);
  if (!available) throw new HostError(detail);
  return undefined;
}

/** The metrics that count all of a quantity on the host. For each quantity, the best comes first. */
function wholeMetrics(target: Target): NamedMetric[] {
  const { offered, metrics } = vocabularyOf(target);
  const onUncore = [
    ...offered.filter((metric) => metric !== PAGE_FAULTS),
    ...metrics.filter(({ isPublished, measures }) => isPublished && measures),
  ];
  return [...(commonObstacle(target) ? [] : onUncore), ...(target.model ? [] : [PAGE_FAULTS])];
}

export function offeredMetrics(target: Target): NamedMetric[] {
  return [...wholeMetrics(target), ...(target.model ? [] : BLOCK_METRICS)];
}

/** The built-in metrics that measure no quantity, and have relations or a reason why they have none. */
export function metricsWithoutQuantity(target: Target): NamedMetric[] {
  if (commonObstacle(target)) return [];
  return vocabularyOf(target).metrics.filter(
    ({ measures, relations, untested, unsupported }) => !measures && !unsupported && (relations ?? untested),
  );
}

/** The platform's metrics that each have an obstacle of their own. */
export function unsupportedMetrics(target: Target): ReturnType<typeof unsupportedMetricsOf> {
  return target.backend === "direct" || commonObstacle(target) ? [] : unsupportedMetricsOf(target.host);
}

export function offeredIdentities(target: Target): readonly Identity[] {
  const { catalogue } = vocabularyOf(target);
  return catalogue && !commonObstacle(target) ? catalogue.facts.identities : [];
}

/** The names of the built-in metrics that count a quantity in its own unit, on any kind of box. */
export function crossCheckingMetrics(quantity: Quantity, target: Target): string[] {
  const { offered, metrics } = vocabularyOf(target);
  return [
    ...offered.filter(({ measures }) => measures === quantity),
    ...metrics.filter(({ crossChecks }) => crossChecks === quantity),
  ]
    .filter(({ unit = QUANTITIES[quantity].unit }) => unit === QUANTITIES[quantity].unit)
    .map(({ name }) => name);
}

export function countableQuantities(target: Target): Quantity[] {
  return unique(wholeMetrics(target).flatMap(({ measures, isPublished }) => (isPublished ? [] : (measures ?? []))));
}

/** The DRAM quantities to count when the user names nothing. These fit on the counters at once. */
export function defaultDram(countsReads: boolean): Quantity[] {
  return countsReads ? ["dram.read", "dram.write"] : ["dram.total"];
}

function defaultQuantities(target: Target): Quantity[] {
  const countable = countableQuantities(target);
  const wanted = [...defaultDram(countable.includes("dram.read")), "page.faults"];
  return countable.filter((quantity) => wanted.includes(quantity));
}

export function orDefaults(request: CountingRequest, target: Target): CountingRequest {
  return request.events.length + request.metrics.length > 0
    ? request
    : { ...request, metrics: defaultQuantities(target) };
}

export function whyUncountable(quantity: Quantity, target: Target): string {
  if (target.model) return `The model has no ${QUANTITIES[quantity].title.toLowerCase()}.`;
  const obstacle = commonObstacle(target);
  return obstacle ? `${obstacle.detail} ${obstacle.remedy}` : whyNoMetric(quantity, target.host);
}
