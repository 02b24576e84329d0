import { groupBy, unique } from "@pmon-bench/pmon-core";
import { Counter, Gauge, Registry, prometheusContentType } from "prom-client";
import type { Series } from "./series.js";

export const CONTENT_TYPE = prometheusContentType;

/** Prometheus's text format. Each scrape gets a registry of its own, so a series that is no longer counted disappears. */
export function expose(series: readonly Series[]): Promise<string> {
  const registry = new Registry();
  for (const [name, family] of groupBy(series, (one) => one.name)) {
    const labelNames = unique(family.flatMap(({ labels }) => Object.keys(labels)));
    const settings = { name, help: family[0].help, labelNames, registers: [registry] };
    const metric = name.endsWith("_total") ? new Counter(settings) : new Gauge(settings);
    for (const { labels, value } of family) {
      if (metric instanceof Gauge) metric.set(labels, value);
      else metric.inc(labels, value);
    }
  }
  return registry.metrics();
}
