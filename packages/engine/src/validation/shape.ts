// Checks that a formula has the right form for its quantity, by evaluating it on made-up counts.
import {
  InputError,
  QUANTITIES,
  type Quantity,
  SECONDS,
  growsBy,
  isTotal,
  madeUpValues,
  namesIn,
  parseFormula,
  parseSize,
} from "@pmon-bench/pmon-core";

/** No real unit needs a larger factor between a count and its quantity. */
const LARGEST_FACTOR = 1e15;
const TIMES = { ns: 1, us: 1e3, µs: 1e3 } as Partial<Record<string, number>>;

const UNIT_CHOICES: Partial<Record<string, string>> = {
  bytes: "bytes, or one such as MiB or GB/s",
  fraction: "fraction or percent",
};

export const isPercent = (unit: string | undefined): boolean => /^\s*(%|per ?cent)\s*$/i.test(unit ?? "");

/** A formula in a unit such as MB/s, rewritten to give the quantity in its own unit. One without a quantity stays as it is. */
export function inBaseUnit(formula: string, unit: string | undefined, quantity: Quantity): string {
  const baseUnit = QUANTITIES[quantity].unit;
  if (quantity === "none") return formula;
  if (baseUnit === "fraction" && isPercent(unit)) return `(${formula}) / 100`;
  const [, amount = "", perSecond] = /^\s*(.*?)\s*(\/\s*s(?:ec(?:ond)?)?)?\s*$/i.exec(unit ?? baseUnit) ?? [];
  const bytes = /^([kmgt]i?)?b(?:ytes?)?$/i.exec(amount);
  const factor =
    amount === baseUnit
      ? 1
      : baseUnit === "bytes" && bytes
        ? parseSize(`1${bytes[1] ?? ""}B`)
        : baseUnit === "ns"
          ? TIMES[amount]
          : undefined;
  if (factor === undefined || (perSecond && !isTotal(quantity)))
    throw new InputError(`"${unit ?? ""}" is no unit of ${quantity}. Write ${UNIT_CHOICES[baseUnit] ?? baseUnit}.`);
  return factor === 1 && !perSecond ? formula : `(${formula}) * ${factor}${perSecond ? ` * ${SECONDS}` : ""}`;
}

/** In a window twice as long, a total doubles, and a latency or a share stays. `saved` is the formula in terms of raw counts. */
export function checkShape(name: string, saved: string, quantity: Quantity): void {
  const [value = null] = madeUpValues([saved]);
  if (value === null || Math.abs(value) > 1e3 * LARGEST_FACTOR)
    throw new InputError(`"${name}" divides by 0 or grows beyond any count. Check its numbers.`);
  const [stays, doubles] = [growsBy(1, saved), growsBy(2, saved)];
  if (isTotal(quantity) ? doubles : stays || (doubles && quantity === "none")) return;
  if (quantity === "miss.latency")
    throw new InputError(
      `"${name}" grows with the time counted, so it is no latency. Divide an occupancy by its inserts.`,
    );
  if (!isTotal(quantity))
    throw new InputError(
      quantity === "none"
        ? `"${name}" is neither a total nor a ratio or rate. Leave out any constant term beside a count.`
        : `"${name}" changes with the time counted, and ${quantity} does not. Divide one count by another.`,
    );
  const remedy =
    stays && namesIn(parseFormula(saved)).includes(SECONDS)
      ? 'For a rate, give its unit, as in `pmon validate --unit GB/s`, or as "unit" in a file.'
      : "Leave out any constant term or ratio.";
  throw new InputError(`"${name}" does not double when its counts do, so it is no total of ${quantity}. ${remedy}`);
}
