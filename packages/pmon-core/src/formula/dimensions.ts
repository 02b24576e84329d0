import { SECTOR_BYTES } from "../block-events.js";
import { MiB } from "../units.js";
import { getBits } from "../uncore/bits.js";
import type { UncoreEvent } from "../uncore/uncore-event.js";
import { type Operator, formulaError } from "./syntax.js";
import { type Term, type TermTree, hasRegisters } from "./terms.js";
import { foldTree } from "./tree.js";

/** Base units and their powers. */
type Powers = Record<string, number>;

type Dimension =
  | { kind: "constant"; value: number | null }
  /** `bytesEach` is the factor that turns this count into bytes. */
  | { kind: "known"; powers: Powers; bytesEach: number | null }
  /** Scaled by a number whose meaning only the author knows. */
  | { kind: "unknown" };

const known = (powers: Powers, bytesEach: number | null = null): Dimension => ({ kind: "known", powers, bytesEach });

function dimensionOfEvent({ definition, control }: UncoreEvent): Dimension {
  const { box, unit, bytesEach, counter } = definition;
  const isSet = (field: string): boolean =>
    field in box.controlFields && getBits(control, box.controlFields[field] ?? [0, 0]) !== 0n;
  const cycles = { [`${typeof counter === "object" ? "TSC" : box.clock} cycles`]: 1 };
  if (isSet("edge_det") || isSet("occ_edge")) return known({ events: 1 });
  if (isSet("thresh")) return known(cycles);
  return known(unit === "events" ? { events: 1 } : unit === "cycles" ? cycles : { events: 1, ...cycles }, bytesEach);
}

function dimensionOfTerm(term: Term): Dimension {
  if (term.kind === "seconds") return known({ s: 1 });
  if (term.kind === "sockets" || term.kind === "boxes") return { kind: "constant", value: null };
  if (term.kind === "block") return known({ sectors: 1 }, SECTOR_BYTES);
  if (hasRegisters(term.event)) return dimensionOfEvent(term.event);
  const { unit, scale } = term.event;
  if (unit === "MiB") return known({ events: 1 }, scale * MiB);
  // perf says nothing of what a raw event counts.
  return unit !== null && scale === 1 ? known({ [unit]: 1 }) : { kind: "unknown" };
}

function formatPowers(powers: Powers): string {
  const side = (sign: number): string[] =>
    Object.entries(powers).flatMap(([unit, power]) => Array<string>(Math.max(0, sign * power)).fill(unit));
  const [above, below] = [side(1), side(-1)];
  return above.length + below.length === 0 ? "ratio" : [above.join(" × ") || "1", ...below].join("/");
}

function scaled(dimension: Dimension, operator: Operator, factor: number | null): Dimension {
  if (dimension.kind !== "known" || factor === 1) return dimension;
  return operator === "*" && factor === dimension.bytesEach
    ? known({ bytes: 1, s: dimension.powers.s ?? 0 })
    : { kind: "unknown" };
}

function product(left: Powers, right: Powers, sign: number): Powers {
  const units = Object.keys({ ...left, ...right }).sort();
  return Object.fromEntries(units.map((unit) => [unit, (left[unit] ?? 0) + sign * (right[unit] ?? 0)]));
}

/** The unit of a formula's result, or "" if it cannot be told. Adding unlike units is an error. */
export function unitOf(tree: TermTree, text: string): string {
  const result = foldTree<Term, Dimension>(tree, {
    leaf: dimensionOfTerm,
    number: (value) => ({ kind: "constant", value }),
    binary(operator, left, right, at) {
      const adds = operator === "+" || operator === "-";
      if (left.kind === "unknown" || right.kind === "unknown") return { kind: "unknown" };
      if (left.kind === "constant") {
        if (right.kind === "constant") return { kind: "constant", value: null };
        if (adds) return right;
        return scaled(operator === "*" ? right : known(product({}, right.powers, -1)), "*", left.value);
      }
      if (right.kind === "constant") return adds ? left : scaled(left, operator, right.value);
      if (!adds) {
        const isRate = operator === "/" && formatPowers(right.powers) === "s";
        return known(product(left.powers, right.powers, operator === "*" ? 1 : -1), isRate ? left.bytesEach : null);
      }
      if (formatPowers(product(left.powers, right.powers, -1)) !== "ratio") {
        const units = `${formatPowers(left.powers)} and ${formatPowers(right.powers)}`;
        throw formulaError(
          { text, at },
          `This ${operator === "+" ? "adds" : "subtracts"} unlike units: ${units}. Convert one side.`,
        );
      }
      return known(left.powers, left.bytesEach === right.bytesEach ? left.bytesEach : null);
    },
  });
  return result.kind === "known" ? formatPowers(result.powers) : "";
}
