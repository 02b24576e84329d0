import { elementAt, unique } from "../collections.js";
import { type InputError, describeUnknown } from "../errors.js";
import { type Setting, formulaError } from "../formula/syntax.js";
import { hex } from "../perf/bit-layout.js";
import { maskOf, setBits } from "./bits.js";
import type { Bits, BoxType, FilterField } from "./definitions.js";
import type { NodeChoice } from "./uncore-event.js";

export const CONTROL = "control";

/** Bits to set in the control register or in a filter register. */
export interface Piece {
  register: string;
  mask: bigint;
  value: bigint;
  nodes: NodeChoice | null;
}

const SPELLINGS = new Map(
  Object.entries({ inv: "invert", edge: "edge_det", occ_edge_det: "occ_edge", ext: "ev_sel_ext", opcode: "opc" }),
);

function find<Value>(record: Record<string, Value>, name: string): Value | undefined {
  const wanted = SPELLINGS.get(name.toLowerCase()) ?? name.toLowerCase();
  return Object.entries(record).find(([spelling]) => spelling.toLowerCase() === wanted)?.[1];
}

export function fieldNameOf({ target, part }: Setting): string {
  return typeof part === "string" ? part : target;
}

export function isNamed({ target, part }: Setting, name: string): boolean {
  return part === null && target.toLowerCase() === name;
}

/** The field that a setting means in this box, if it means any. */
function fieldOf({ target, part }: Setting, box: BoxType): FilterField | undefined {
  const plain = (register: string, bits: Bits | undefined): FilterField | undefined =>
    bits && { parts: [{ register, bits }], example: "" };
  if (part === null) {
    const field = find(box.filters, target) ?? plain(CONTROL, find(box.controlFields, target));
    if (field) return field;
  }
  if (/_PMON_CTL\w*$/i.test(target))
    return typeof part === "string" ? plain(CONTROL, find(box.controlFields, part)) : undefined;
  const register = box.filterRegisters.find(
    ({ name, shortName }) =>
      [name, shortName].includes(target.toUpperCase()) || name.toLowerCase() === target.toLowerCase(),
  );
  if (!register) return undefined;
  if (typeof part !== "string") return plain(register.shortName, part ?? [31, 0]);
  const field = plain(register.shortName, find(register.fields, part));
  return field && { ...find(box.filters, part), ...field };
}

function numberOf(text: string, { names = {}, isMask }: FilterField, { place }: Setting): bigint {
  if (text.includes("|") && Object.keys(names).length > 0 && !isMask) {
    throw formulaError(place, "This filter matches one value at a time. Add up one event for each value.");
  }
  return text
    .split("|")
    .map((word) => {
      const value = /^(0x[\da-f]+|0b[01]+|\d+)$/i.test(word.trim()) ? word.trim() : find(names, word.trim());
      if (value !== undefined) return BigInt(value);
      const valid = Object.keys(names);
      throw formulaError(
        place,
        valid.length > 0 ? describeUnknown("value", word.trim(), valid) : `"${word.trim()}" is not a whole number.`,
      );
    })
    .reduce((all, value) => all | value);
}

/** What a setting does in this box, or undefined if the box has no such field. `text` is its value. */
export function piecesOf(setting: Setting, text: string, box: BoxType): Piece[] | undefined {
  const field = fieldOf(setting, box);
  if (!field) return undefined;
  const isNid = fieldNameOf(setting).toLowerCase() === "nid";
  const nodes = (["my_node", "other_nodes"] as const).find((choice) => isNid && choice === text.toLowerCase()) ?? null;
  const value = nodes ? 0n : numberOf(text, field, setting);
  const width = Math.max(
    ...field.parts.map(({ bits: [high, low], from = 0, fill }) => (fill ? 0 : from + high - low + 1)),
  );
  if (value >> BigInt(width) !== 0n) {
    throw formulaError(
      setting.place,
      `${text} does not fit in ${width} bits. The largest value is ${hex(maskOf([width - 1, 0]))}.`,
    );
  }
  return field.parts.map(({ register, bits, from = 0, fill }) => ({
    register,
    mask: maskOf(bits),
    value: fill ? maskOf(bits) : setBits(0n, bits, value >> BigInt(from)),
    nodes,
  }));
}

/** The error for a setting that none of its events' boxes has. */
export function explainStray({ target, part, place }: Setting, boxes: readonly BoxType[]): InputError {
  if (boxes.length === 0)
    return formulaError(place, "`with:` is for the guide's events. Put a perf event's terms between its slashes.");
  const registers = boxes.flatMap((box) => box.filterRegisters);
  const register = registers.find(({ name, shortName }) =>
    [name, shortName].some((spelling) => spelling.toLowerCase() === target.toLowerCase()),
  );
  if (register && typeof part === "string")
    return formulaError(place, describeUnknown(`field of ${register.shortName}`, part, Object.keys(register.fields)));
  const fields = boxes.flatMap((box) => [...Object.keys(box.filters), ...Object.keys(box.controlFields)]);
  const valid = unique([
    ...fields,
    ...registers.flatMap(({ name, shortName }) => (part === null ? [] : [name, shortName])),
  ]);
  const owner = boxes.length === 1 ? `${elementAt(boxes, 0).name} ` : "";
  return formulaError(place, describeUnknown(`${owner}setting`, target, valid));
}
