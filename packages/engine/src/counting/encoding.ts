import type { PerfHost } from "@pmon-bench/hw-driver";
import {
  type EventDefinition,
  type NodeIds,
  type UncoreEvent,
  fieldsOf,
  filterValues,
  hex,
  matchPmus,
  nominalPmus,
  perfConfigOf,
  perfEventText,
  whyPerfCannot,
} from "@pmon-bench/pmon-core";

export interface RegisterFields {
  name: string;
  value: string;
  fields: Record<string, string>;
}

export interface EventEncoding {
  pmu: string;
  config: string | null;
  config1: string | null;
  config2: string | null;
  /** The same event for the perf program. Null if perf would count something else. */
  perfEvent: string | null;
  whyNotPerf: string | null;
  registers: RegisterFields[];
}

/** Without a running driver for the box, the limits of mainline Linux are assumed. */
function whyNotPerf(event: UncoreEvent, host: PerfHost): string | null {
  const { box, unprogrammable, counter } = event.definition;
  if (unprogrammable) return unprogrammable;
  if (typeof counter === "object") return null;
  const [running] = host.platform?.catalogue ? matchPmus(box.pmu, host.pmus) : [];
  if (!running && box.linuxDropsExtension && event.definition.code > 0xff)
    return `Linux's ${box.pmu} driver drops the ninth event bit, and would count another event`;
  const pmu = running ?? matchPmus(box.pmu, nominalPmus([box]))[0];
  return (pmu && whyPerfCannot(event, pmu)) ?? null;
}

export function encodingOf(event: UncoreEvent, host: PerfHost, socket: number, nodeIds: NodeIds): EventEncoding {
  const { box, counter } = event.definition;
  const words = perfConfigOf(event, socket, nodeIds);
  const obstacle = whyNotPerf(event, host);
  const perf = { perfEvent: obstacle === null ? perfEventText(event, words) : null, whyNotPerf: obstacle };
  if (typeof counter === "object")
    return {
      pmu: counter.perf.split("/")[0] ?? "",
      config: null,
      config1: null,
      config2: null,
      ...perf,
      registers: [],
    };

  const register = (name: string, value: bigint, fields: Parameters<typeof fieldsOf>[1]): RegisterFields => ({
    name,
    value: hex(value),
    fields: Object.fromEntries(fieldsOf(value, fields).map(([field, bits]) => [field, hex(bits)])),
  });
  const filters = filterValues(event, socket, nodeIds);
  const control = register(counter ? "FIXED_CTL" : "CTL", (counter ? 0n : event.control) | (1n << 22n), {
    ...box.controlFields,
    en: [22, 22],
  });
  const used = box.filterRegisters.filter(({ shortName }) => filters.has(shortName));
  return {
    pmu: box.pmu,
    config: hex(words.config),
    config1: hex(words.config1),
    config2: hex(words.config2),
    ...perf,
    registers: [
      control,
      ...used.map(({ name, shortName, fields }) => register(name, filters.get(shortName) ?? 0n, fields)),
    ],
  };
}

export function counterBits({ box, counter }: EventDefinition): number {
  return typeof counter === "object" ? 64 : ((counter && box.fixedCounter?.bits) ?? box.counters.bits);
}
