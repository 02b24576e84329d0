import { groupBy } from "../collections.js";
import type { NamedMetric } from "../metrics.js";
import type { BoxType, EventDefinition, EventFamily, MetricDefinition, UncoreFacts, UnitMask } from "./definitions.js";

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

function metricOf(box: BoxType, metric: MetricDefinition, { identities }: UncoreFacts): NamedMetric {
  const name = `${box.name}.${metric.name}`;
  return {
    own: false,
    ...metric,
    name,
    shortName: metric.name,
    box,
    crossChecks: identities.find((identity) => identity.metric === name)?.quantity,
    unsupported: metric.missingEvent && `No source defines ${metric.missingEvent}.`,
  };
}

/** A platform's register definitions, with the events and metrics of each box. */
export class Catalogue {
  readonly boxes: readonly BoxType[];
  readonly events: readonly EventDefinition[];
  readonly metrics: readonly NamedMetric[];
  readonly #bySpelling: Map<string, { event: EventDefinition }[]>;

  constructor(
    entries: readonly BoxEntry[],
    readonly facts: UncoreFacts,
  ) {
    this.boxes = entries.map(({ box }) => box);
    this.events = entries.flatMap(({ box, events }) => events.flatMap((family) => definitionsOf(box, family)));
    this.metrics = entries.flatMap(({ box, metrics }) => metrics.map((metric) => metricOf(box, metric, facts)));
    const spelt = this.events.flatMap((event) =>
      [event.fullName, event.name, event.intelName, event.otherName].flatMap((name) => (name ? { name, event } : [])),
    );
    this.#bySpelling = groupBy(spelt, ({ name }) => name.toLowerCase());
  }

  /** Every box's event of that name, in any letter case. */
  findEvents(name: string): EventDefinition[] {
    return (this.#bySpelling.get(name.toLowerCase()) ?? []).map(({ event }) => event);
  }
}
