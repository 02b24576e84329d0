// What a formula that is off by one factor may have got wrong.
import {
  type FormulaSamples,
  GiB,
  KiB,
  MiB,
  QUANTITIES,
  type Quantity,
  formatNumber,
  unique,
} from "@pmon-bench/pmon-core";
import type { Cause } from "./cause.js";

/** How near a slope must be to be taken for a known one. */
export const NEAR = 0.08;
/**
 * The same limit for small errors, whose factors lie close together. Real processors agree with known traffic to about
 * this.
 */
const SHARP = 0.0045;

const FACTORS: [factor: number, hint: string][] = [
  [2, ""],
  [4, ""],
  [8, "A QPI flit has 8 bytes, a byte has 8 bits, and a cache line has 8 flits."],
  [16, ""],
  [32, ""],
  [64, "A cache line has 64 bytes: apply that once, and not on top of a scale from sysfs."],
  [512, "A sector has 512 bytes."],
  ...[1e3, KiB, 1e6, MiB, 1e9, GiB].map((factor): [number, string] => [
    factor,
    'Give the formula\'s unit, as in `pmon validate --unit MiB`, or as "unit" in a file.',
  ]),
];

const PREFIXES = [
  ["kB", "KiB", KiB / 1e3],
  ["MB", "MiB", MiB / 1e6],
  ["GB", "GiB", GiB / 1e9],
] as const;

/** The numbers of channels that sockets have, where losing one is a small error. */
const CHANNEL_COUNTS = [6, 8, 12, 16];

export const isNear = (value: number, target: number, within = NEAR): boolean => Math.abs(value / target - 1) <= within;

const boxNoun = (quantity: Quantity): string =>
  quantity.startsWith("dram.") ? "channels" : quantity.startsWith("link.") ? "links" : "boxes";

export interface Diagnosis extends Cause {
  /** Set if every kernel is off by the same factor. */
  factor?: number;
  /**
   * For a small error, `text` in two parts: the clause for a verdict's first sentence, and the advice that comes later.
   */
  hint?: { asIf: string; advice: string };
}

interface SmallError {
  kind: Cause["kind"];
  factor: number;
  asIf: string;
  advice: string;
}

type CountedQuantity = Pick<FormulaSamples, "quantity" | "mostBoxes">;

function smallErrors({ quantity, mostBoxes = 0 }: CountedQuantity): SmallError[] {
  if (QUANTITIES[quantity].unit !== "bytes") return [];
  const noun = boxNoun(quantity);
  const counts = quantity.startsWith("dram.") ? CHANNEL_COUNTS : [];
  const lost = unique([...counts, mostBoxes].filter((all) => all >= Math.min(...CHANNEL_COUNTS))).map((all) => ({
    kind: "missing-boxes" as const,
    factor: (all - 1) / all,
    asIf: `as if ${all - 1} of ${all} ${noun} were counted`,
    advice: `Check that the formula sums all ${noun}, and that the BIOS and the driver hide none.`,
  }));
  const mixedUp = PREFIXES.flatMap(([decimal, binary, ratio]) => {
    const advice = `Check that the formula does not mix decimal and binary units: a ${binary} is ${ratio.toFixed(3)} ${decimal}.`;
    return [
      { kind: "unit-prefix" as const, factor: ratio, asIf: `as if ${decimal} were taken for ${binary}`, advice },
      { kind: "unit-prefix" as const, factor: 1 / ratio, asIf: `as if ${binary} were taken for ${decimal}`, advice },
    ];
  });
  return [...lost, ...mixedUp];
}

/** The small errors that give this factor, nearest first. */
export function smallErrorsAt(factor: number, counted: CountedQuantity): SmallError[] {
  return smallErrors(counted)
    .filter((error) => isNear(factor, error.factor, SHARP))
    .sort((a, b) => Math.abs(a.factor - factor) - Math.abs(b.factor - factor));
}

/** `isSharp` says that the factor is known well enough to tell the small errors apart. */
export function describeFactor(factor: number, counted: CountedQuantity, isSharp: boolean): Diagnosis {
  if (factor < 0) return { kind: "factor", text: "Its sign is reversed." };
  const [likeliest, ...others] = isSharp ? smallErrorsAt(factor, counted) : [];
  if (likeliest) {
    const asIf = [likeliest, ...others].map((error) => error.asIf).join(", or ");
    const { kind, advice } = likeliest;
    return { kind, text: `It reads ${asIf}. ${advice}`, hint: { asIf, advice } };
  }
  const size = Math.max(factor, 1 / factor);
  const [known, hint] = FACTORS.filter(([candidate]) => isNear(size, candidate)).sort(
    ([a], [b]) => Math.abs(a - size) - Math.abs(b - size),
  )[0] ?? [size, ""];
  const { mostBoxes = 0 } = counted;
  const seen = Math.round(factor * mostBoxes);
  const asIf =
    seen > 0 && seen < mostBoxes && isNear(factor, seen / mostBoxes, NEAR / 4)
      ? `, as if it saw ${seen} of ${mostBoxes} boxes`
      : "";
  return {
    kind: "factor",
    text: `It is too ${factor > 1 ? "high" : "low"} by a factor of ${formatNumber(known)}${asIf}. ${hint}`.trim(),
  };
}
