import { groupBy } from "../collections.js";
import { QUANTITIES } from "../quantities.js";
import type {
  BoxType,
  CatalogueMetric,
  EventDefinition,
  EventFamily,
  Identity,
  MetricDefinition,
  UnitMask,
} from "./definitions.js";

export interface BoxEntry {
  box: BoxType;
  events: readonly EventFamily[];
  metrics: readonly MetricDefinition[];
}

function definitionsOf(box: BoxType, { masks, ...family }: EventFamily): EventDefinition[] {
  const plain: UnitMask = [0, ""];
  return Object.entries(masks ?? { "": plain }).map(([suffix, [umask, detail, facts]]) => {
    const name = suffix ? `${family.name}.${suffix}` : family.name;
    const onlyIn = facts?.onlyIn ?? family.onlyIn ?? null;
    return {
      needs: [],
      obeys: [],
      bytesEach: null,
      caveat: null,
      exclusive: false,
      unit: "events",
      counters: family.counter ? [] : Array.from({ length: box.counters.count }, (_, index) => index),
      maxIncrement: onlyIn === "Intel's event file" ? null : 1,
      ...family,
      ...facts,
      box,
      name,
      umask,
      onlyIn,
      fullName: `${box.name}.${name}`,
      intelName: onlyIn === null || onlyIn === "Intel's event file" ? `UNC_${box.intelPrefix}_${name}` : null,
      description: detail ? `${family.description}: ${detail}` : family.description,
    };
  });
}

function indexBy<Item>(
  items: readonly Item[],
  namesOf: (item: Item) => (string | null | undefined)[],
): Map<string, Item[]> {
  const pairs = items.flatMap((item) =>
    namesOf(item).flatMap((name) => (name ? [{ name: name.toLowerCase(), item }] : [])),
  );
  return new Map([...groupBy(pairs, ({ name }) => name)].map(([name, named]) => [name, named.map(({ item }) => item)]));
}

/** A platform's boxes, events and metrics. Look-ups ignore letter case, and give every box's match. */
export class Catalogue {
  readonly boxes: readonly BoxType[];
  readonly events: readonly EventDefinition[];
  readonly metrics: readonly CatalogueMetric[];
  readonly #events: Map<string, EventDefinition[]>;
  readonly #metrics: Map<string, CatalogueMetric[]>;

  constructor(
    readonly platform: string,
    entries: readonly BoxEntry[],
    readonly identities: readonly Identity[] = [],
  ) {
    this.boxes = entries.map(({ box }) => box);
    this.events = entries.flatMap(({ box, events }) => events.flatMap((family) => definitionsOf(box, family)));
    this.metrics = entries.flatMap(({ box, metrics }) =>
      metrics.map((metric) => ({ ...metric, box, fullName: `${box.name}.${metric.name}` })),
    );
    this.#events = indexBy(this.events, (event) => [event.fullName, event.name, event.intelName, event.otherName]);
    // A quantity's name stands for the first metric that gives it in its own unit.
    const standsFor = ({ measures }: CatalogueMetric): CatalogueMetric | undefined =>
      measures &&
      this.metrics.find((metric) => metric.measures === measures && metric.unit === QUANTITIES[measures].unit);
    this.#metrics = indexBy(this.metrics, (metric) => [
      metric.fullName,
      metric.name,
      standsFor(metric) === metric ? metric.measures : null,
    ]);
  }

  findEvents(name: string): EventDefinition[] {
    return this.#events.get(name.toLowerCase()) ?? [];
  }

  findMetrics(name: string): CatalogueMetric[] {
    return this.#metrics.get(name.toLowerCase()) ?? [];
  }

  /** Every spelling, for suggestions. */
  get names(): string[] {
    return [...this.events, ...this.metrics].flatMap((entry) => [
      entry.fullName,
      entry.name,
      ("intelName" in entry && entry.intelName) || entry.name,
    ]);
  }
}
