// The text of a platform file that holds a discovered formula.
import { InputError, type NamedMetric, type Quantity } from "@pmon-bench/pmon-core";
import { Document, isMap, parseDocument } from "yaml";

export interface PlatformAddition {
  /** The keys by which a new file recognises the processor. */
  identity: Record<string, unknown>;
  /** The encodings of the formula's events that the platform lacks. */
  events: Record<string, string>;
  metric: Pick<NamedMetric, "formula" | "description" | "caveat"> & { measures: Quantity };
}

export function discoveredMetricName(quantity: Quantity): string {
  return `DISCOVERED.${quantity.replace(/\.|(?=[A-Z])/g, "_").toUpperCase()}`;
}

/** Adds to the text of an earlier file, whose comments and other entries stay. */
export function withDiscoveredMetric(
  earlier: string | undefined,
  { identity, events, metric }: PlatformAddition,
): string {
  const document: Document = earlier === undefined ? new Document(identity) : parseDocument(earlier);
  for (const [name, encoding] of Object.entries(events)) {
    const own = document.getIn(["events", name]);
    if (typeof own === "string" && own !== encoding)
      throw new InputError(
        `The platform file defines ${name} as ${own}, and the formula needs it to be ${encoding}. Rename yours, or give --save another name.`,
      );
    document.setIn(["events", name], encoding);
  }
  const name = discoveredMetricName(metric.measures);
  const metrics = document.get("metrics");
  const added = document.createPair(name, metric);
  // A quantity's name stands for its first metric.
  if (isMap(metrics)) {
    metrics.delete(name);
    metrics.items.unshift(added);
  } else document.set("metrics", document.createNode({ [name]: metric }));
  return document.toString({ lineWidth: 0 });
}
