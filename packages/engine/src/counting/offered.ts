// Which quantities a target can count, and by which metrics.
import { hostVocabulary, platformOf } from "@pmon-bench/hw-driver";
import {
  BLOCK_METRICS,
  type CountingRequest,
  HostError,
  type Identity,
  type Metric,
  type NamedMetric,
  QUANTITIES,
  type Quantity,
  SNBEP,
  PAGE_FAULTS,
  unique,
} from "@pmon-bench/pmon-core";
import { type Target, uncoreOf } from "./target.js";

type Offer = Pick<Metric, "name" | "measures">;

function hasCatalogue(target: Target): boolean {
  return target.backend === "direct" || platformOf(target.host) === SNBEP.platform;
}

/** Those that count all of a quantity on the host. For each quantity, the one in its own unit comes first. */
function wholeMetrics(target: Target): Offer[] {
  const uncore = uncoreOf(target);
  if (target.backend === "direct" && !uncore.available) throw new HostError(uncore.detail);
  const claiming = (metrics: readonly NamedMetric[]): Offer[] =>
    metrics.flatMap(({ name, measures }) => (measures ? { name, measures } : []));
  const listed = SNBEP.metrics
    .flatMap(({ fullName: name, measures, unit }) =>
      measures ? { name, measures, converted: unit !== QUANTITIES[measures].unit } : [],
    )
    .sort((a, b) => Number(a.converted) - Number(b.converted));
  const onUncore = hasCatalogue(target)
    ? listed
    : claiming([
        ...hostVocabulary(target.host).offered.filter((metric) => metric !== PAGE_FAULTS),
        ...(target.host.published?.metrics ?? []),
      ]);
  return [...(uncore.available ? onUncore : []), ...(target.model ? [] : claiming([PAGE_FAULTS]))];
}

export function offeredMetrics(target: Target): Offer[] {
  return [...wholeMetrics(target), ...(target.model ? [] : BLOCK_METRICS)];
}

export function offeredIdentities(target: Target): readonly Identity[] {
  return hasCatalogue(target) && uncoreOf(target).available ? SNBEP.identities : [];
}

/** The names of the built-in metrics that count a quantity in its own unit, on any kind of box. */
export function crossCheckingMetrics(quantity: Quantity, target: Target): string[] {
  if (hasCatalogue(target)) {
    return [
      ...SNBEP.metrics.flatMap(({ fullName, measures }) => (measures === quantity ? fullName : [])),
      ...SNBEP.identities.flatMap((identity) => (identity.quantity === quantity ? identity.metric : [])),
    ];
  }
  const { offered, platform } = hostVocabulary(target.host);
  const own = Object.entries(platform?.metrics ?? {}).map(([name, metric]) => ({ name, ...metric }));
  return [
    ...offered.filter(({ measures }) => measures === quantity),
    ...own.filter(({ crossChecks }) => crossChecks === quantity),
  ]
    .filter(({ unit = QUANTITIES[quantity].unit }) => unit === QUANTITIES[quantity].unit)
    .map(({ name }) => name);
}

export function countableQuantities(target: Target): Quantity[] {
  const isPublished = ({ name }: Offer): boolean =>
    target.host.published?.metrics.some((metric) => metric.name === name) ?? false;
  return unique(wholeMetrics(target).flatMap((offer) => (isPublished(offer) ? [] : offer.measures)));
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
    : { events: [], metrics: defaultQuantities(target) };
}

export function whyUncountable(quantity: Quantity, target: Target): string {
  if (target.model) return `The model has no ${QUANTITIES[quantity].title.toLowerCase()}.`;
  const { available, detail } = uncoreOf(target);
  return available ? `pmon knows no event of this host for ${quantity}. Give a formula of your own.` : detail;
}
