import { unique } from "../collections.js";
import type { FilterBits } from "../schedule/counters.js";
import { type Place, type Setting, formulaError } from "../formula/syntax.js";
import { hex } from "../perf/bit-layout.js";
import { getBits, maskOf } from "./bits.js";
import type { Catalogue } from "./catalogue.js";
import { checkEvent } from "./check-event.js";
import type { BoxType, EventDefinition } from "./definitions.js";
import { CONTROL, type Piece, piecesOf } from "./settings.js";
import { type UncoreEvent, selectionOf, uncoreEvent } from "./uncore-event.js";

/** One setting may cover many events, so whether it had an effect is known only after all of them are built. */
export interface SettingsLog {
  understood: Set<Setting>;
  effective: Set<Setting>;
  /** A nearer setting gave the same bits another value. */
  overruled: Set<Setting>;
  warnings: string[];
}

const SELECTION = 0x20ffffn;

/** The catalogue's entry for some control bits. A unit mask that it lacks must be a union of ones that it has. */
export function identify(
  catalogue: Catalogue,
  box: BoxType,
  control: bigint,
  place: Place,
): { definition: EventDefinition; listed: boolean } {
  const code = Number(getBits(control, [7, 0]) | (getBits(control, [21, 21]) << 8n));
  const umask = Number(getBits(control, [15, 8]));
  const family = catalogue.events.filter(
    (event) => event.box === box && event.code === code && typeof event.counter !== "object",
  );
  const exact = family.find((event) => event.umask === umask);
  if (exact) return { definition: exact, listed: true };
  const parts = family.filter((event) => event.umask !== 0 && (event.umask & umask) === event.umask);
  const [first] = parts;
  if (
    !first ||
    parts.reduce((bits, part) => bits | part.umask, 0) !== umask ||
    parts.some(({ exclusive }) => exclusive)
  ) {
    const choices = family.map((event) => `${event.name} (${hex(event.umask)})`).join(", ");
    const problem = choices
      ? `The unit mask ${hex(umask)} is not known to count anything. Use ${choices}.`
      : `The ${box.name} has no event ${hex(code)}.`;
    throw formulaError(place, problem);
  }
  return { definition: { ...first, needs: unique(parts.flatMap(({ needs }) => needs)) }, listed: false };
}

/** The bits of each filter register that these filters cover. */
function bitsOf(box: BoxType, filters: readonly string[]): Map<string, bigint> {
  const masks = new Map<string, bigint>();
  for (const { register, bits } of filters.flatMap((name) => box.filters[name]?.parts ?? [])) {
    masks.set(register, (masks.get(register) ?? 0n) | maskOf(bits));
  }
  return masks;
}

/** Applies settings to an event, in order, and refuses a result that would count nothing. */
export function buildEvent(
  catalogue: Catalogue,
  named: EventDefinition,
  settings: readonly { setting: Setting; value: string }[],
  place: Place,
  log: SettingsLog,
): UncoreEvent {
  const { box } = named;
  const pieces = settings.flatMap(
    ({ setting, value }) => piecesOf(setting, value, box)?.map((piece) => ({ ...piece, setting })) ?? [],
  );
  for (const { setting } of pieces) log.understood.add(setting);
  const apply = (word: bigint, { mask, value }: Pick<Piece, "mask" | "value">): bigint =>
    (word & ~mask) | (value & mask);

  const note = (piece: (typeof pieces)[number]): void => {
    const nearer = pieces.slice(pieces.indexOf(piece) + 1).filter(({ register }) => register === piece.register);
    const differs = (other: Piece): boolean =>
      ((other.value ^ piece.value) & piece.mask) !== 0n || other.nodes !== piece.nodes;
    const overruled = nearer.some((other) => (piece.mask & ~other.mask) === 0n && differs(other));
    (overruled ? log.overruled : log.effective).add(piece.setting);
  };

  let control = selectionOf(named);
  const controlPieces = pieces.filter(({ register }) => register === CONTROL);
  for (const piece of controlPieces) {
    control = apply(control, piece);
    note(piece);
  }
  // Setting a thread id also enables the thread filter.
  const threadSwitch = box.controlFields.tid_en ? maskOf(box.controlFields.tid_en) : 0n;
  const threadBits = bitsOf(box, ["tid"]);
  const namesThread = pieces.some(({ register, mask }) => threadBits.get(register) === mask);
  if (namesThread && !pieces.some(({ register, mask }) => register === CONTROL && mask === threadSwitch))
    control |= threadSwitch;

  const unchanged = named.counter !== undefined || (control & SELECTION) === selectionOf(named);
  const { definition, listed } = unchanged
    ? { definition: named, listed: true }
    : identify(catalogue, box, control, place);
  if (definition.counter && control !== selectionOf(definition)) {
    throw formulaError(
      controlPieces[0]?.setting.place ?? place,
      `${definition.fullName} has a fixed counter, which takes no settings.`,
    );
  }
  const needs = [...definition.needs, ...(control & threadSwitch ? ["tid"] : [])];
  const heeded = bitsOf(box, [...needs, ...definition.obeys]);

  const filters: Record<string, FilterBits> = {};
  for (const [register, value] of Object.entries(definition.presets ?? {}))
    filters[register] = { mask: 0xffffffffn, value: BigInt(value) };
  // An optional filter is always set, so that another event's value or a stale one cannot apply.
  for (const [register, mask] of bitsOf(box, definition.obeys)) filters[register] ??= { mask, value: 0n };
  let nodes: UncoreEvent["nodes"] = null;
  for (const piece of pieces) {
    const mask = piece.mask & (heeded.get(piece.register) ?? 0n);
    if (mask === 0n) continue;
    const earlier = filters[piece.register] ?? { mask: 0n, value: 0n };
    // Setting part of a field requires the rest of it to be 0, so the mask covers the whole field.
    const fields = Object.values(
      box.filterRegisters.find(({ shortName }) => shortName === piece.register)?.fields ?? {},
    );
    const whole = fields.map(maskOf).reduce((bits, field) => (field & mask ? bits | field : bits), mask);
    filters[piece.register] = { mask: earlier.mask | whole, value: apply(earlier.value, { mask, value: piece.value }) };
    if (mask & (bitsOf(box, ["nid"]).get(piece.register) ?? 0n)) nodes = piece.nodes;
    note(piece);
  }

  const event = uncoreEvent({ definition, listed, control, filters, nodes, counter0: null });
  log.warnings.push(...checkEvent(event, needs, place));
  return event;
}
