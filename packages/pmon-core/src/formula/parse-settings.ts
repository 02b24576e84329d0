import type { Scanner } from "./scanner.js";
import { type Setting, formulaError } from "./syntax.js";

type Target = Omit<Setting, "value">;

const WORD = /[A-Za-z_]\w*/y;
const VALUE = /[\w.]+(\s*\|\s*[\w.]+)*/y;

/** One item, or several in braces. */
function list<Item>(scanner: Scanner, item: () => Item): Item[] {
  if (!scanner.take("{")) return [item()];
  const items = [item()];
  while (scanner.take(",")) items.push(item());
  scanner.expect("}", '"," or "}"');
  return items;
}

function part(scanner: Scanner): Setting["part"] {
  const { place } = scanner;
  if (!scanner.take("[")) return scanner.expect(WORD, "a field or a range of bits");
  const high = Number(scanner.expect(/\d+/y, "a bit's number"));
  const low = scanner.take(":") ? Number(scanner.expect(/\d+/y, "a bit's number")) : high;
  scanner.expect("]");
  if (low > high || high > 31)
    throw formulaError(place, "Write a range of bits as [high:low], with both from 0 to 31.");
  return [high, low];
}

/** `thresh`, `FILTER.opc`, `MATCH0[12:0]`, `FILTER.{opc,nid}` or `MATCH0{[12:0],dnid}`. */
function targets(scanner: Scanner): Target[] {
  const { place } = scanner;
  const target = scanner.expect(WORD, "a filter, a field or a register");
  if (scanner.take(/\.|(?=[{[])/y) === undefined) return [{ target, part: null, place }];
  return list(scanner, () => ({ target, place: scanner.place, part: part(scanner) }));
}

function assign(scanner: Scanner, to: readonly Target[]): Setting[] {
  const { place } = scanner;
  const values = list(scanner, () => scanner.expect(VALUE, "a value"));
  if (values.length !== to.length)
    throw formulaError(place, `Give one value for each field: ${to.length}, not ${values.length}.`);
  return to.map((target, index) => ({ ...target, value: values[index] ?? "" }));
}

/** What follows `with:`. A field without a value is switched on. */
export function parseSettings(scanner: Scanner): Setting[] {
  let assigned = 0;
  const settings = list(scanner, () => {
    const to = targets(scanner);
    if (!scanner.take("=")) return to.map((target) => ({ ...target, value: "1" }));
    assigned++;
    return assign(scanner, to);
  }).flat();
  // In `{opc,nid}={0x182,1}`, the braces held only the targets.
  return assigned === 0 && scanner.take("=") ? assign(scanner, settings) : settings;
}
