import { byName, elementAt, unique } from "../collections.js";
import { HostError, InputError, describeUnknown, suggest } from "../errors.js";
import { CONFIG_WORDS, type EventConfig, coveredBits, hex, setField } from "./bit-layout.js";
import { type Term, parsePerfEvent, parseTerms } from "./event-syntax.js";
import { GENERIC_EVENTS } from "./generic-events.js";
import { type EventAlias, type NamedEvent, type Pmu, matchPmus, pmuFamily } from "./pmu.js";

/** What to open on one PMU. */
export interface BoxEvent extends EventConfig, Pick<Pmu, "type" | "cpumask" | "cpus"> {
  pmu: string;
}

export interface ResolvedEvent {
  /** As the user wrote it, or its `name=` term. */
  name: string;
  /** The text that it was read from. */
  source: string;
  /** The same in perf's notation, if that was a platform's name for it. */
  text: string;
  named?: NamedEvent;
  boxes: BoxEvent[];
  /** One count is `scale` of `unit`. */
  scale: number;
  unit: string | null;
  /** Whether it can be counted for one process. An uncore box cannot tell processes apart. */
  followsTasks: boolean;
  excludeUser: boolean;
  excludeKernel: boolean;
  kernelOnly: boolean;
}

/** The event may be sound, but this host has no such PMU. */
export class AbsentPmuError extends HostError {
  constructor(
    readonly pmu: string,
    hint: string,
  ) {
    super(`This host has no PMU "${pmu}". ${hint}`.trim());
  }
}

/** The driver has no field for some of an event's bits. */
export class DroppedBitsError extends HostError {
  constructor(
    readonly finding: string,
    remedy: string,
  ) {
    super(`${finding} ${remedy}`);
  }
}

/** A kernel that does not know a box of Intel's discovery table numbers it, and offers only the basic fields. */
export const isGenericPmu = (name: string): boolean => name.startsWith("uncore_type_");

export const NEWER_KERNEL =
  "Its uncore driver does not know this box, and so has only the basic fields for it. Use a newer kernel.";

/** No PMU has an event of that bare name. */
export class UnknownEventError extends InputError {}

const NO_BITS: EventConfig = { config: 0n, config1: 0n, config2: 0n };
const LIST_HINT = "`pmon list events` shows what this host offers.";
/** PMUs that other hosts have, so that naming one is no spelling mistake. */
const KNOWN_ELSEWHERE =
  /^(uncore_|amd_|arm_|nvidia_|hisi_|ali_drw|ampere_|(imc|cha|cbox|ha|qpi|upi|iio|pcu|power|cpu|msr)(_\d+)?$)/i;

function findKey(record: Record<string, unknown>, key: string): string | undefined {
  return Object.keys(record).find((candidate) => candidate.toLowerCase() === key.toLowerCase());
}

function findAlias(pmu: Pmu, { key, value }: Term): EventAlias | undefined {
  const name = value === null ? findKey(pmu.aliases, key) : undefined;
  return name === undefined ? undefined : pmu.aliases[name];
}

function applyTerm(pmu: Pmu, config: EventConfig, { key, value }: Term): EventConfig {
  const layouts = { ...Object.fromEntries(CONFIG_WORDS.map((word) => [word, `${word}:0-63`])), ...pmu.formats };
  const layout = layouts[findKey(layouts, key) ?? ""];
  if (layout === undefined) {
    const valid = [...(value === null ? Object.keys(pmu.aliases) : []), ...Object.keys(layouts)];
    throw new InputError(describeUnknown(`${pmuFamily(pmu.name)} ${value === null ? "event" : "field"}`, key, valid));
  }
  if (value === "?") throw new InputError(`This event of ${pmu.name} needs a value for ${key}. Add ${key}=NUMBER.`);
  if (value !== null && !/^(0x[\da-f]+|0b[01]+|\d+)$/i.test(value)) {
    throw new InputError(`${key}=${value} is not a number. Write it in decimal, or in hexadecimal after 0x.`);
  }
  return setField(config, key, layout, BigInt(value ?? 1));
}

/** An uncore driver drops the bits that it has no field for, and sets the enable bit itself. */
function checkKept({ name, formats, isStandIn }: Pmu, words: EventConfig): void {
  if (!name.startsWith("uncore_")) return;
  const dropped = isStandIn ? 0n : words.config & ~coveredBits(formats, "config") & ~(1n << 22n);
  const remedy = isGenericPmu(name) ? NEWER_KERNEL : "Leave them out.";
  if (dropped !== 0n)
    throw new DroppedBitsError(
      `This kernel's ${name} would drop the bits ${hex(dropped)} and count another event.`,
      remedy,
    );
  for (const word of ["config1", "config2"] as const) {
    const filters = coveredBits(formats, word);
    const lost = words[word] & ~filters;
    if (lost === 0n || (isStandIn && filters === 0n)) continue;
    const raised = words[word] << 32n;
    throw new DroppedBitsError(
      `${name} would drop the bits ${hex(lost)} of ${word} and count other requests.`,
      (raised & ~filters) === 0n ? `For the second filter register, write ${word}=${hex(raised)}.` : remedy,
    );
  }
}

function encodeOn(pmu: Pmu, terms: readonly Term[]): BoxEvent {
  const explicit = terms.filter((term) => !findAlias(pmu, term));
  const aliases = terms.flatMap((term) => findAlias(pmu, term) ?? []);
  if (aliases.length > 1)
    throw new InputError(`One event of ${pmu.name} names two aliases. Write each as an event of its own.`);
  // The user's terms replace an alias's, wherever they stand.
  const inherited = aliases
    .flatMap((alias) => parseTerms(alias.terms))
    .filter((term) => !explicit.some(({ key }) => key.toLowerCase() === term.key.toLowerCase()));
  const config = [...inherited, ...explicit].reduce((bits, term) => applyTerm(pmu, bits, term), NO_BITS);
  checkKept(pmu, config);
  const { name, type, cpumask, cpus } = pmu;
  return { pmu: name, type, cpumask, cpus, ...config };
}

/** Every event that has a name on this host. */
export function eventNames(pmus: readonly Pmu[]): string[] {
  const aliases = pmus.flatMap((pmu) => Object.keys(pmu.aliases).map((alias) => `${pmuFamily(pmu.name)}/${alias}/`));
  return [...GENERIC_EVENTS.keys(), ...unique(aliases).sort(byName)];
}

function pmusWithAlias(term: Term, pmus: readonly Pmu[]): Pmu[] {
  const found = pmus.filter((pmu) => findAlias(pmu, term));
  if (found.length === 0) {
    const aliases = pmus.flatMap((pmu) => Object.keys(pmu.aliases));
    throw new UnknownEventError(describeUnknown("event", term.key, [...GENERIC_EVENTS.keys(), ...aliases], LIST_HINT));
  }
  const families = unique(found.map((pmu) => pmuFamily(pmu.name)));
  if (families.length > 1) {
    const choices = families.map((family) => `${family}/${term.key}/`).join(" or ");
    throw new InputError(`Several kinds of PMU have an event "${term.key}". Write ${choices}.`);
  }
  return found;
}

function pmusNamed(name: string, pmus: readonly Pmu[]): Pmu[] {
  const found = matchPmus(name, pmus);
  if (found.length > 0) return found;
  const families = unique(pmus.map((pmu) => pmuFamily(pmu.name)));
  if (!KNOWN_ELSEWHERE.test(name)) throw new InputError(describeUnknown("PMU", name, families));
  const relatives = pmus
    .flatMap((pmu) => [pmuFamily(pmu.name), pmu.name])
    .filter((candidate) => candidate.startsWith(name.slice(0, 4)));
  throw new AbsentPmuError(name, suggest(name, relatives));
}

/** Turns an event in perf's notation into the attributes to open on each of its boxes. */
export function resolvePerfEvent(text: string, pmus: readonly Pmu[]): ResolvedEvent {
  const syntax = parsePerfEvent(text);
  const terms = syntax.terms.filter(({ key }) => key !== "name");
  const common = {
    name: syntax.terms.find(({ key }) => key === "name")?.value ?? text,
    source: text,
    text,
    excludeUser: syntax.modifiers === "k",
    excludeKernel: syntax.modifiers === "u",
  };
  const [first] = terms;
  if (first === undefined) throw new InputError(`"${text}" selects no event. Add an alias or event=NUMBER.`);

  const generic = syntax.pmu === null ? GENERIC_EVENTS.get(first.key.toLowerCase()) : undefined;
  if (generic) {
    const { pmu, type, config, unit, kernelOnly } = generic;
    if ((kernelOnly && common.excludeKernel) || (unit === "ns" && syntax.modifiers)) {
      const reason = kernelOnly ? "happens only in the kernel" : "cannot tell user code from the kernel";
      throw new InputError(`${first.key} ${reason}. Remove the modifier from "${text}".`);
    }
    const boxes = [{ pmu, type, cpumask: null, cpus: null, ...NO_BITS, config }];
    return { ...common, boxes, scale: 1, unit, followsTasks: true, kernelOnly };
  }

  const matched = syntax.pmu === null ? pmusWithAlias(first, pmus) : pmusNamed(syntax.pmu, pmus);
  const pmu = elementAt(matched, 0);
  const followsTasks = pmu.cpumask === null && pmu.name !== "msr";
  if (syntax.modifiers && !followsTasks) {
    throw new InputError(`${pmu.name} cannot tell user code from the kernel. Remove the modifier from "${text}".`);
  }
  const alias = terms.map((term) => findAlias(pmu, term)).find(Boolean);
  const boxes = matched.map((box) => encodeOn(box, terms));
  return { ...common, boxes, scale: alias?.scale ?? 1, unit: alias?.unit ?? null, followsTasks, kernelOnly: false };
}
