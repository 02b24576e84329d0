// Checks that a formula has the right form for its quantity, by evaluating it on made-up counts.
import {
  InputError,
  QUANTITIES,
  type Quantity,
  SECONDS,
  evaluate,
  isCensus,
  namesIn,
  parseFormula,
  parseSize,
} from "@pmon-bench/pmon-core";

/** No real unit needs a larger factor between a count and its quantity. */
const LARGEST_FACTOR = 1e15;
const TIMES = { ns: 1, us: 1e3, µs: 1e3 } as Partial<Record<string, number>>;

/** A formula in a unit such as MB/s, rewritten to give the quantity's total in bytes, ns or events. */
export function inBaseUnit(formula: string, unit: string | undefined, quantity: Quantity): string {
  const baseUnit = QUANTITIES[quantity].unit;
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
  if (factor === undefined || (perSecond && baseUnit === "ns"))
    throw new InputError(
      `"${unit ?? ""}" is no unit of ${quantity}. Write ${baseUnit === "bytes" ? "bytes, or one such as MiB or GB/s" : baseUnit}.`,
    );
  return factor === 1 && !perSecond ? formula : `(${formula}) * ${factor}${perSecond ? ` * ${SECONDS}` : ""}`;
}

/** In a window twice as long, a total doubles and a latency stays. `saved` is the formula in terms of raw counts. */
export function checkShape(name: string, saved: string, quantity: Quantity): void {
  const expression = parseFormula(saved);
  const names = namesIn(expression);
  const valueAt = (length: number): number | null =>
    evaluate(expression, (leaf) =>
      isCensus(leaf) ? 2 : length * (leaf === SECONDS ? 1 : 1e3 * Math.sqrt(2 + names.indexOf(leaf))),
    );
  const [short, long] = [valueAt(1), valueAt(2)];
  if (short === null || long === null || Math.abs(short) > 1e3 * LARGEST_FACTOR)
    throw new InputError(`"${name}" divides by 0 or grows beyond any count. Check its numbers.`);
  const grows = (factor: number): boolean => Math.abs(long - factor * short) <= 1e-9 * Math.abs(short);
  if (quantity === "miss.latency") {
    if (!grows(1))
      throw new InputError(
        `"${name}" grows with the time counted, so it is no latency. Divide an occupancy by its inserts.`,
      );
  } else if (!grows(2)) {
    const remedy =
      grows(1) && names.includes(SECONDS)
        ? 'For a rate, give its unit, as in `pmon validate --unit GB/s`, or as "unit" in a file.'
        : "Leave out any constant term or ratio.";
    throw new InputError(`"${name}" does not double when its counts do, so it is no total of ${quantity}. ${remedy}`);
  }
}
