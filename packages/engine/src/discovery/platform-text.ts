// The text of a platform file that holds a discovered formula.
import type { NamedMetric, Quantity } from "@pmon-bench/pmon-core";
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
  for (const [name, encoding] of Object.entries(events)) document.setIn(["events", name], encoding);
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
