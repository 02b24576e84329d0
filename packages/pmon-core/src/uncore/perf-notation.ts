import { elementAt } from "../collections.js";
import { InputError } from "../errors.js";
import type { Place } from "../formula/syntax.js";
import { type EventConfig, hex } from "../perf/bit-layout.js";
import { type EventAlias, type Pmu, pmuFamily } from "../perf/pmu.js";
import type { ResolvedEvent } from "../perf/resolve-event.js";
import { fieldsOf, getBits } from "./bits.js";
import { type SettingsLog, buildEvent, identify } from "./build-event.js";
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
export function nominalPmus(boxes: readonly BoxType[]): Pmu[] {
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

/** The settings that a perf event's words spell out. A filter that is 0 was not given. */
function settingsIn(box: BoxType, words: EventConfig): [target: string, value: bigint][] {
  const control = new Map(fieldsOf(words.config, box.controlFields));
  const filters = box.filterRegisters.flatMap(({ shortName, fields, perf }) => {
    const value = perf ? getBits(words[perf.word], [perf.shift + 31, perf.shift]) : 0n;
    return fieldsOf(value, box.filterRegisters.length === 1 ? fields : { [shortName]: [31, 0] });
  });
  // In perf's notation, filter_tid does not imply tid_en, and tid_en alone means thread 0.
  const thread: [string, bigint][] = control.has("tid_en")
    ? filters.some(([name]) => name === "tid")
      ? []
      : [["tid", 0n]]
    : [["tid_en", 0n]];
  return [...control, ...filters, ...(box.controlFields.tid_en ? thread : [])];
}

/**
 * The catalogue's event for one in perf's notation, so that it gets the same checks and the same scheduling. Undefined
 * if it must be left to the kernel: it is for another PMU, for a single box, or has a code that the catalogue lacks.
 */
export function fromPerfEvent(
  catalogue: Catalogue,
  { source, boxes }: ResolvedEvent,
  place: Place,
  log: SettingsLog,
  registersOnly: boolean,
): UncoreEvent | undefined {
  const words = elementAt(boxes, 0);
  const box = catalogue.boxes.find(({ pmu }) => pmu === pmuFamily(words.pmu));
  if (!box) return undefined;
  const namesOneBox = /^\w+_\d+\//.test(source);
  if (namesOneBox && registersOnly) {
    throw new InputError(
      `${source} names one box, and here all boxes of a kind count alike. Write ${box.pmu}, and see each box with \`pmon stat --per-box\`.`,
    );
  }
  let definition;
  try {
    ({ definition } = identify(catalogue, box, words.config, place));
  } catch (error) {
    if (registersOnly || !(error instanceof InputError)) throw error;
    log.warnings.push(`${source} is not in the catalogue, so nothing checks what it counts.`);
    return undefined;
  }
  const settings = settingsIn(box, words).map(([target, value]) => ({
    setting: { target, part: null, value: hex(value), place },
    value: hex(value),
  }));
  const event = buildEvent(catalogue, definition, settings, place, log);
  for (const { setting } of settings.filter((given) => !log.effective.has(given.setting))) {
    log.warnings.push(`The filter ${setting.target}=${setting.value} has no effect on ${source}.`);
  }
  return namesOneBox ? undefined : event;
}
