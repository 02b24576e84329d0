import { elementAt } from "../collections.js";
import { InputError } from "../errors.js";
import type { Place } from "../formula/syntax.js";
import { type EventConfig, hex } from "../perf/bit-layout.js";
import { type EventAlias, type Pmu, pmuFamily } from "../perf/pmu.js";
import type { ResolvedEvent } from "../perf/resolve-event.js";
import { fieldsOf, getBits } from "./bits.js";
import { buildEvent, identify } from "./build-event.js";
import type { Catalogue } from "./catalogue.js";
import type { Bits, BoxType } from "./definitions.js";
import { type NodeIds, type UncoreEvent, filterValues } from "./uncore-event.js";

const PERF_NAMES: Record<string, string> = { ev_sel: "event", edge_det: "edge", invert: "inv" };

const CAS = { scale: 2 ** -14, unit: "MiB" };
const RAW = { scale: 1, unit: null };

/** The names that Linux gives, so that they mean the same where its driver is absent. */
const ALIASES: Record<string, Record<string, EventAlias>> = {
  uncore_imc: {
    cas_count_read: { terms: "event=0x04,umask=0x03", ...CAS },
    cas_count_write: { terms: "event=0x04,umask=0x0c", ...CAS },
    clockticks: { terms: "event=0xff", ...RAW },
  },
  uncore_qpi: {
    clockticks: { terms: "event=0x14", ...RAW },
    drs_data: { terms: "event=0x102,umask=0x08", ...RAW },
    ncb_data: { terms: "event=0x103,umask=0x04", ...RAW },
    txl_flits_active: { terms: "event=0x00,umask=0x06", ...RAW },
  },
};

/** A PMU for each kind of box, with every field that the hardware has. */
export function nominalPmus({ boxes }: Catalogue): Pmu[] {
  return boxes.flatMap((box) => {
    const layout = (word: string, [high, low]: Bits, shift = 0): string => `${word}:${low + shift}-${high + shift}`;
    const formats = Object.fromEntries([
      ...Object.entries(box.controlFields).map(([name, bits]): [string, string] => [
        PERF_NAMES[name] ?? name,
        layout("config", bits),
      ]),
      ...box.filterRegisters.flatMap(({ perf }) =>
        Object.entries(perf?.formats ?? {}).map(([name, bits]): [string, string] => [
          name,
          layout(perf?.word ?? "", bits, perf?.shift),
        ]),
      ),
    ]);
    if (box.controlFields.ev_sel_ext) formats.event = "config:0-7,21";
    const pmu = { otherName: null, type: 0, cpumask: [0], cpus: null, formats, aliases: ALIASES[box.pmu] ?? {} };
    return Array.from({ length: box.mostPerSocket }, (_, index) => ({ name: boxName(box, index), ...pmu }));
  });
}

/** Linux's name for one box. */
export function boxName({ pmu, mostPerSocket }: BoxType, index: number): string {
  return mostPerSocket === 1 ? pmu : `${pmu}_${index}`;
}

/** The words that perf_event takes. Filters that it has no word for are left out: see `whyPerfCannot`. */
export function perfConfigOf(event: UncoreEvent, socket: number, nodeIds: NodeIds): EventConfig {
  const config = { config: event.control, config1: 0n, config2: 0n };
  const values = filterValues(event, socket, nodeIds);
  for (const { shortName, perf } of event.definition.box.filterRegisters) {
    if (perf) config[perf.word] |= (values.get(shortName) ?? 0n) << BigInt(perf.shift);
  }
  return config;
}

/** The same event for the perf program's -e. */
export function perfEventText({ definition }: UncoreEvent, config: EventConfig): string {
  const { box, code, counter } = definition;
  if (typeof counter === "object") return counter.perf;
  const fields = fieldsOf(config.config, box.controlFields).filter(([name]) => !name.startsWith("ev_sel"));
  // Linux describes occ_edge wrongly, so perf would spoil the other fields.
  const control = fields.some(([name]) => name === "occ_edge")
    ? [`config=${hex(config.config)}`]
    : [`event=${hex(code)}`, ...fields.map(([name, value]) => `${PERF_NAMES[name] ?? name}=${hex(value)}`)];
  const filters = box.filterRegisters.flatMap(({ perf }) =>
    perf ? fieldsOf(config[perf.word] >> BigInt(perf.shift), perf.formats) : [],
  );
  return `${box.pmu}/${[...control, ...filters.map(([name, value]) => `${name}=${hex(value)}`)].join(",")}/`;
}

/** The catalogue's event for one in perf's notation, or undefined if it is for none of the catalogue's boxes. */
export function fromPerfEvent(
  catalogue: Catalogue,
  { name, boxes }: ResolvedEvent,
  place: Place,
  warnings: string[],
): UncoreEvent | undefined {
  const words = elementAt(boxes, 0);
  const box = catalogue.boxes.find(({ pmu }) => pmu === pmuFamily(words.pmu));
  if (!box) return undefined;
  if (boxes.length < box.mostPerSocket) {
    throw new InputError(
      `${name} names one box, and here all boxes of a kind count alike. Write ${box.pmu}, and add --per-box.`,
    );
  }
  const control = fieldsOf(words.config, box.controlFields);
  const filters = box.filterRegisters.flatMap(({ shortName, perf }): [string, bigint][] =>
    perf ? [[shortName, getBits(words[perf.word], [perf.shift + 31, perf.shift])]] : [],
  );
  const settings = [...control, ...filters].map(([target, value]) => ({
    setting: { target, part: null, value: hex(value), place },
    value: hex(value),
  }));
  const { definition } = identify(catalogue, box, words.config, place);
  // A fixed counter takes no settings, not even its own code.
  const own = definition.counter ? settings.filter(({ setting }) => setting.target !== "ev_sel") : settings;
  return buildEvent(catalogue, definition, own, place, { understood: new Set(), effective: new Set(), warnings });
}
