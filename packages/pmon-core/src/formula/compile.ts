import { unique } from "../collections.js";
import { InputError } from "../errors.js";
import type { ResolvedEvent } from "../perf/resolve-event.js";
import { QUANTITIES } from "../quantities.js";
import { type SettingsLog, buildEvent } from "../uncore/build-event.js";
import type { Catalogue } from "../uncore/catalogue.js";
import type { BoxType, EventDefinition } from "../uncore/definitions.js";
import { fromPerfEvent } from "../uncore/perf-notation.js";
import { explainStray, fieldNameOf, isNamed } from "../uncore/settings.js";
import { canLeadCounter0, tieToCounter0 } from "../uncore/uncore-event.js";
import { tieOccupancy } from "./counter0.js";
import { unitOf } from "./dimensions.js";
import { SECONDS, SOCKETS, eventInBoxes, isCensus } from "./evaluate.js";
import { CORES_PER_SOCKET, type Meaning, VARIABLE_IN_NAME, type Vocabulary, boxOf, lookUp } from "./look-up.js";
import { parseFormula } from "./parse.js";
import { checkMetric, checkedPerfEvent, withSettings } from "./perf-terms.js";
import {
  type Expression,
  FormulaError,
  type Name,
  type Place,
  type Setting,
  type With,
  formulaError,
} from "./syntax.js";
import { type CountedEvent, type TermTree, isPerfEvent, uncoreEventsOf } from "./terms.js";
import { foldTree, leavesOf } from "./tree.js";

export interface Formula {
  tree: TermTree;
  /** Empty if it cannot be told. */
  unit: string;
  /** What the formula is, if it is just one name, perhaps with settings. */
  meaning: Meaning | undefined;
  warnings: string[];
}

/** The context in which a part of a formula is compiled. */
interface Surroundings {
  /** Outermost first, so that the nearest wins. */
  settings: readonly Setting[];
  /** The box that decides between equal names. */
  box: BoxType | undefined;
  x: string | undefined;
  /** Inside a built-in metric, errors point at where the user named it. */
  origin: number | undefined;
  /** A metric of the catalogue is made of the catalogue's events, even where the host has others of those names. */
  inCatalogue?: boolean;
}

const SAMPLE_INTERVAL = /^SAMPLE_INTERVAL$/i;
const isSeconds = (name: string): boolean => name.toUpperCase() === SECONDS || name === "duration_time";

function namesWithin(expression: Expression): Name[] {
  return leavesOf<Name | With>(expression).flatMap((leaf) => (leaf.kind === "with" ? namesWithin(leaf.operand) : leaf));
}

class Compiler {
  readonly log: SettingsLog = { understood: new Set(), effective: new Set(), overruled: new Set(), warnings: [] };
  meaning: Meaning | undefined;

  constructor(
    private readonly text: string,
    private readonly vocabulary: Vocabulary,
  ) {}

  #placed<Value>(at: number, action: () => Value): Value {
    try {
      return action();
    } catch (error) {
      const hasNoPlace = error instanceof InputError && !(error instanceof FormulaError);
      const isOneName = /^[^\s()+*]*$/.test(this.text);
      throw hasNoPlace && !isOneName ? formulaError({ text: this.text, at }, error.message) : error;
    }
  }

  /** The box that all of a formula's unambiguous names belong to, if they agree. */
  soleBox(expression: Expression): BoxType | undefined {
    const boxes = namesWithin(expression).flatMap(({ name, at }) => {
      if (isSeconds(name) || isCensus(name) || name === CORES_PER_SOCKET || SAMPLE_INTERVAL.test(name)) return [];
      const [only, other] = this.#placed(at, () => lookUp(name.replace(VARIABLE_IN_NAME, "0"), this.vocabulary));
      return (only && !other && boxOf(only)) || [];
    });
    return unique(boxes).length === 1 ? boxes[0] : undefined;
  }

  #meaningOf(written: string, { box, x, inCatalogue }: Surroundings): Meaning {
    if (VARIABLE_IN_NAME.test(written) && x === undefined) {
      throw new InputError(`${written} needs a number. Write one in place of its x, or add with:x=0.`);
    }
    const name = written.replace(VARIABLE_IN_NAME, x ?? "");
    const meanings = lookUp(name, (inCatalogue ? this.vocabulary.fallback : undefined) ?? this.vocabulary);
    const meaning = meanings.length === 1 ? meanings[0] : meanings.find((candidate) => boxOf(candidate) === box);
    if (meaning) return meaning;
    throw new InputError(
      `Several boxes have ${name}. Write ${meanings.map((candidate) => `${boxOf(candidate)?.name ?? ""}.${name}`).join(" or ")}.`,
    );
  }

  #definedEvent(definition: EventDefinition, catalogue: Catalogue, around: Surroundings, at: number): CountedEvent {
    const place: Place = { text: this.text, at };
    const settings = around.settings.map((setting) => {
      if (setting.value !== "x") return { setting, value: setting.value };
      if (around.x === undefined) throw formulaError(setting.place, "x has no value. Add x=0, or write a number.");
      return { setting, value: around.x };
    });
    const event = buildEvent(catalogue, definition, settings, place, this.log);
    const tie = around.settings.findLast((setting) => isNamed(setting, "counter0"));
    if (!tie || !definition.followsCounter0) return event;

    const found = catalogue.findEvents(tie.value).find(({ box }) => box === definition.box);
    // The threshold belongs to the repeating counter, and the filters to the one repeated.
    const filters = settings.filter(
      ({ setting }) => !/^(thresh|invert|inv|edge_det|edge)$/i.test(fieldNameOf(setting)),
    );
    const leader = found && buildEvent(catalogue, found, filters, tie.place, this.log);
    if (!leader || !canLeadCounter0(leader))
      throw formulaError(tie.place, "counter0 takes an occupancy event, such as TOR_OCCUPANCY.ALL.");
    this.log.understood.add(tie);
    this.log.effective.add(tie);
    return tieToCounter0(event, leader);
  }

  #perfEvent(event: ResolvedEvent, at: number): CountedEvent {
    const { catalogue, registersOnly = false } = this.vocabulary;
    const defined =
      catalogue && !event.named?.isPublished
        ? fromPerfEvent(catalogue, event, { text: this.text, at }, this.log, registersOnly)
        : undefined;
    if (defined) return defined;
    const checked = checkedPerfEvent(event, this.vocabulary);
    this.log.warnings.push(...checked.warnings);
    return checked.event;
  }

  /** The names for how many sockets, boxes or cores there are. */
  #census(name: string, around: Surroundings, at: number): TermTree | undefined {
    if (name === SOCKETS) return { kind: "sockets" };
    const { coresPerSocket } = this.vocabulary;
    if (name === CORES_PER_SOCKET) {
      if (coresPerSocket === undefined)
        this.log.warnings.push(`${name} is known only on the host. Here 1 stands for it.`);
      return { kind: "number", value: coresPerSocket ?? 1, at };
    }
    const counted = eventInBoxes(name);
    if (counted === undefined) return undefined;
    const term = this.#name({ kind: "name", name: counted, at }, around);
    if (term.kind === "event" && isPerfEvent(term.event)) return { ...term, kind: "boxes" };
    throw formulaError(
      { text: this.text, at },
      "BOXES takes one event, and none that has a register definition. Write the number of boxes.",
    );
  }

  #name({ name, at: writtenAt }: Name, around: Surroundings): TermTree {
    const at = around.origin ?? writtenAt;
    if (isSeconds(name)) return { kind: "seconds" };
    const census = this.#census(name, around, at);
    if (census) return census;
    if (SAMPLE_INTERVAL.test(name)) {
      if (!around.box)
        throw formulaError({ text: this.text, at }, "Each box has its own clock. Write one, such as CBo.CLOCKTICKS.");
      return this.#name({ kind: "name", name: "CLOCKTICKS", at }, { ...around, settings: [] });
    }
    const meaning = this.#placed(at, () => this.#meaningOf(name, around));
    this.meaning ??= meaning;
    switch (meaning.kind) {
      case "definition":
        return { kind: "event", event: this.#definedEvent(meaning.definition, meaning.catalogue, around, at), at };
      case "perf": {
        const event = this.#placed(at, () =>
          this.#perfEvent(withSettings(meaning.event, around.settings, this.vocabulary, this.log), at),
        );
        return { kind: "event", event, at };
      }
      case "block":
        return meaning;
      case "metric": {
        const { metric, asPublished, x = around.x } = meaning;
        const original = asPublished ? metric.published : undefined;
        this.log.warnings.push(...checkMetric(metric));
        if (original) this.log.warnings.push(`${metric.name} as published is wrong. ${original.fault}`);
        const within = metric.box && { box: metric.box, inCatalogue: true };
        return this.expand(parseFormula((original ?? metric).formula), { ...around, ...within, x, origin: at });
      }
    }
  }

  #with({ operand, settings: written }: With, around: Surroundings): TermTree {
    const { origin } = around;
    const placed =
      origin === undefined
        ? written
        : written.map((setting) => ({ ...setting, place: { text: this.text, at: origin } }));
    const x = placed.findLast((setting) => isNamed(setting, "x"))?.value ?? around.x;
    const settings = placed.filter((setting) => !isNamed(setting, "x"));
    const tree = this.expand(operand, { ...around, x, settings: [...around.settings, ...settings] });
    const events = uncoreEventsOf(tree).map(({ definition }) => definition);
    for (const setting of settings) {
      if (!this.log.understood.has(setting)) throw explainStray(setting, unique(events.map(({ box }) => box)));
      if (this.log.effective.has(setting)) continue;
      const name = fieldNameOf(setting);
      if (this.log.overruled.has(setting)) {
        throw formulaError(
          setting.place,
          `A nearer setting, perhaps inside a metric, gives ${name} another value. Write the formula out; \`pmon list metrics\` shows it.`,
        );
      }
      this.log.warnings.push(
        `${name}=${setting.value} has no effect on ${unique(events.map(({ fullName }) => fullName)).join(" or ")}.`,
      );
    }
    return tree;
  }

  expand(expression: Expression, around: Surroundings): TermTree {
    return foldTree<Name | With, TermTree>(expression, {
      leaf: (leaf) => (leaf.kind === "name" ? this.#name(leaf, around) : this.#with(leaf, around)),
      number: (value, at) => ({ kind: "number", value, at }),
      binary: (operator, left, right, at) => {
        const tree: TermTree = { kind: "binary", operator, left, right, at: around.origin ?? at };
        return tieOccupancy(tree, uncoreEventsOf(tree), this.text);
      },
    });
  }
}

/** Settings and a published fault can change the unit of a catalogue's metric, which is then derived from its events. */
function declaredUnit(meaning: Meaning | undefined, hasSettings: boolean): string | undefined {
  if (meaning?.kind !== "metric" || meaning.asPublished || (meaning.metric.box && hasSettings)) return undefined;
  const { unit, measures } = meaning.metric;
  return unit ?? (measures && QUANTITIES[measures].unit);
}

/** `expression` is for text that has been parsed already, or that only perf's own parser accepts. */
export function compileFormula(text: string, vocabulary: Vocabulary, expression = parseFormula(text)): Formula {
  const compiler = new Compiler(text, vocabulary);
  const tree = compiler.expand(expression, {
    settings: [],
    box: compiler.soleBox(expression),
    x: undefined,
    origin: undefined,
  });
  const lone = (expression.kind === "with" ? expression.operand : expression).kind === "name";
  const meaning = lone ? compiler.meaning : undefined;
  const derived = unitOf(tree, text);
  const declared = declaredUnit(meaning, expression.kind === "with");
  return { tree, unit: declared ?? derived, meaning, warnings: unique(compiler.log.warnings) };
}
