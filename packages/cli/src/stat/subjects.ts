import { type PerfHost, diagnoseUncore } from "@pmon-bench/hw-driver";
import {
  AbsentPmuError,
  type Expression,
  HostError,
  InputError,
  type Metric,
  QUANTITIES,
  QUANTITY_NAMES,
  type ResolvedEvent,
  SYSFS_METRICS,
  describeUnknown,
  hostMetrics,
  namesIn,
  parseFormula,
  resolvePerfEvent,
  splitEventList,
  unique,
} from "@pmon-bench/pmon-core";

/** Something that the user asked to see: an event with its sysfs scale, or a metric. */
export interface Subject {
  name: string;
  unit: string;
  formula: Expression;
  events: ResolvedEvent[];
  /** For an event, what one count is worth. */
  scale: number;
  isEvent: boolean;
}

function whyNoUncore(host: PerfHost): string {
  const { available, detail, remedy } = diagnoseUncore(host);
  return available ? "`pmon list events` shows what it has." : [detail, remedy].filter(Boolean).join("\n");
}

function eventSubject(text: string, host: PerfHost): Subject {
  try {
    const event = resolvePerfEvent(text, host.pmus);
    // Counts are filed under the event's text, since two events can be given the same name.
    const formula: Expression = { kind: "name", name: text, at: 0 };
    return {
      name: event.name,
      unit: event.unit ?? "events",
      formula,
      events: [{ ...event, name: text }],
      scale: event.scale,
      isEvent: true,
    };
  } catch (error) {
    if (error instanceof AbsentPmuError && !/^(cpu|msr|power)\//.test(text))
      throw new HostError(`${error.message}\n${whyNoUncore(host)}`);
    throw error;
  }
}

function findMetric(name: string, metrics: readonly Metric[]): Metric | undefined {
  const wanted = name.toLowerCase();
  return metrics.find((metric) => [metric.name, metric.measures].some((own) => own.toLowerCase() === wanted));
}

function metricSubject(name: string, host: PerfHost): Subject {
  const metric = findMetric(name, hostMetrics(host.pmus));
  if (!metric) {
    if (findMetric(name, SYSFS_METRICS)) throw new HostError(`This host cannot count ${name}.\n${whyNoUncore(host)}`);
    throw new InputError(
      describeUnknown("metric", name, unique([...QUANTITY_NAMES, ...SYSFS_METRICS.map((known) => known.name)])),
    );
  }
  const formula = parseFormula(metric.formula);
  const events = namesIn(formula).map((event) => resolvePerfEvent(event, host.pmus));
  return { name, unit: QUANTITIES[metric.measures].unit, formula, events, scale: 1, isEvent: false };
}

/** With nothing asked for, every quantity that the host can count. */
export function chooseSubjects(events: readonly string[], metrics: readonly string[], host: PerfHost): Subject[] {
  if (events.length + metrics.length === 0) {
    const uncore = diagnoseUncore(host).available;
    const quantities = hostMetrics(host.pmus).map(({ measures }) => measures);
    return quantities
      .filter((quantity) => uncore || !quantity.startsWith("dram."))
      .map((name) => metricSubject(name, host));
  }
  return [
    ...unique(events.flatMap(splitEventList)).map((text) => eventSubject(text, host)),
    ...unique(metrics.flatMap(splitEventList)).map((name) => metricSubject(name, host)),
  ];
}
