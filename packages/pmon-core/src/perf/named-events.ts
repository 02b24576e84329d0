// Events that a platform or Intel's files name, and that sysfs does not.
import { groupBy, unique } from "../collections.js";
import { HostError, InputError, PmonError } from "../errors.js";
import { hex } from "./bit-layout.js";
import { type NamedEvent, type Pmu, matchPmus } from "./pmu.js";
import { DroppedBitsError, NEWER_KERNEL, type ResolvedEvent, isGenericPmu, resolvePerfEvent } from "./resolve-event.js";

export function namedEvent(name: string, perf: string): NamedEvent {
  const [pmu = "", terms = ""] = perf.split("/");
  return { name, pmu, terms };
}

const FIELDS: Partial<Record<string, string>> = {
  opc: "filter_opc",
  nid: "filter_nid",
  state: "filter_state",
  invert: "inv",
  edge_det: "edge",
};

/** perf's terms for one of Intel's modifiers, such as `opc=0x182` or `c1`, or for a setting after `with:`. */
function termsOfModifier(modifier: string): string {
  const [, short, number] = /^([cei])(\d+)$/i.exec(modifier) ?? [];
  if (short !== undefined) return `${{ c: "thresh", e: "edge", i: "inv" }[short.toLowerCase()] ?? ""}=${number ?? ""}`;
  const [written = "", value = "1"] = modifier.split("=");
  const key = written.toLowerCase();
  // The thread filter acts only beside its enable bit.
  if (key === "tid") return `tid_en=1,filter_tid=${value}`;
  if (key === "filter1" && /^(0x[\da-f]+|\d+)$/i.test(value)) return `config1=${hex(BigInt(value) << 32n)}`;
  return `${FIELDS[key] ?? key}=${value}`;
}

/** Skylake's opcodes for the requests of cores and devices have this bit, and those of its forerunners do not. */
const SKYLAKE_OPCODE = 0x200;

/**
 * Skylake has two opcode fields in place of `filter_opc`, and counts a request only if the filter also admits its home and
 * its kind of memory. From Ice Lake on, the opcode is part of the unit mask.
 */
function withOpcodeFor({ name, formats }: Pmu, terms: readonly string[]): string[] {
  const isGiven = (field: string): boolean => terms.some((term) => term.toLowerCase().split("=")[0] === field);
  return terms.flatMap((term) => {
    const opcode = /^filter_opc=(.*)$/i.exec(term)?.[1];
    if (opcode === undefined || "filter_opc" in formats || !/^uncore_cha(_|$)/.test(name)) return term;
    if (!("filter_opc0" in formats))
      throw new InputError(
        "This processor's CHA has no opcode filter: the unit mask holds the opcode. Choose an event that has it in its name, from `pmon list events TOR_INSERTS`.",
      );
    if (Number(opcode) < SKYLAKE_OPCODE)
      throw new InputError(
        `${opcode} is no opcode of a request from a core or device on this processor. For demand data reads, write :opc=0x202`,
      );
    const admitted = [
      ["filter_loc", "filter_rem"],
      ["filter_nm", "filter_not_nm"],
    ].flatMap((pair) => (pair.some(isGiven) ? [] : pair));
    return [`filter_opc0=${opcode}`, ...admitted.map((field) => `${field}=1`)];
  });
}

/** Where the driver cannot take the event's own bits, no change to what the user wrote would help. */
function checkOwnTerms({ name, terms }: NamedEvent, box: Pmu): void {
  try {
    resolvePerfEvent(`${box.name}/${terms}/`, [box]);
  } catch (error) {
    if (error instanceof PmonError && isGenericPmu(box.name))
      throw new HostError(`Cannot count ${name} on this kernel. ${NEWER_KERNEL}`);
    throw error instanceof DroppedBitsError ? new HostError(`Cannot count ${name}. ${error.finding}`) : error;
  }
}

/** An event of Intel's is also known as the guides write it: `iMC.CAS_COUNT.RD`, or `CAS_COUNT.RD`. */
function spellingsOf({ name, pmu }: NamedEvent): string[] {
  const rest = /^UNC_[A-Z\d]+_(.*)$/.exec(name)?.[1];
  const box = pmu.replace(/^uncore_/, "").replace("cbox", "cbo");
  return (rest === undefined ? [name] : [name, `${box}.${rest}`, rest]).map((spelling) => spelling.toLowerCase());
}

export class NamedEvents {
  /** Of two with one name, the first stands. */
  readonly all: readonly NamedEvent[];
  readonly #bySpelling: Map<string, { event: NamedEvent }[]>;

  constructor(events: readonly NamedEvent[]) {
    this.all = [...groupBy(events, ({ name }) => name.toLowerCase()).values()].map(([first]) => first);
    const spelt = this.all.flatMap((event) => spellingsOf(event).map((spelling) => ({ spelling, event })));
    this.#bySpelling = groupBy(spelt, ({ spelling }) => spelling);
  }

  #find(name: string): NamedEvent | undefined {
    const found = unique((this.#bySpelling.get(name.toLowerCase()) ?? []).map(({ event }) => event));
    if (found.length > 1)
      throw new InputError(`Several boxes have ${name}. Write ${found.map((event) => event.name).join(" or ")}.`);
    return found[0];
  }

  /** The event in `NAME`, `NAME:opc=0x182:c1` or `cha_0/NAME,thresh=1/`, with the PMU and the terms beside it. */
  read(text: string): { event: NamedEvent; pmu: string; extra: string[] } | undefined {
    const [, pmu, inside] = /^([\w.*-]+)\/([^/]+)\/$/.exec(text) ?? [];
    const [name = "", ...rest] = inside?.split(",") ?? text.split(":");
    const event = this.#find(name.trim());
    return event && { event, pmu: pmu ?? event.pmu, extra: inside === undefined ? rest.map(termsOfModifier) : rest };
  }

  resolve(text: string, pmus: readonly Pmu[]): ResolvedEvent | undefined {
    const found = this.read(text);
    if (!found) return undefined;
    const { event, pmu, extra } = found;
    if (event.unsupported !== undefined) throw new HostError(`Cannot count ${event.name}. ${event.unsupported}`);
    const eventBoxes = matchPmus(event.pmu, pmus);
    if (matchPmus(pmu, pmus).some((box) => !eventBoxes.includes(box)))
      throw new InputError(`${event.name} is an event of ${event.pmu}, not of ${pmu}.`);
    const [box] = eventBoxes;
    if (box) checkOwnTerms(event, box);
    const expanded = `${pmu}/${[event.terms, ...(box ? withOpcodeFor(box, extra) : extra)].join(",")}/`;
    const resolved = resolvePerfEvent(expanded, pmus);
    return { ...resolved, name: resolved.name === expanded ? text : resolved.name, source: text, named: event };
  }
}
