import { expect, it } from "vitest";
import { evaluate, namesIn, parseFormula } from "../src/index.ts";

const valueOf = (text, names = {}) => evaluate(parseFormula(text), (name) => names[name] ?? null);

it.each([
  ["2 + 3 * 4", 14],
  ["(2 + 3) * 4", 20],
  ["10 - 4 - 3", 3],
  ["64 / 4 / 2", 8],
  ["-2 * -0x10", 32],
  ["1.5e3", 1500],
])("%s is %d", (text, value) => expect(valueOf(text)).toBe(value));

it.each([
  ["uncore_imc/event=4,umask=3/ * 64", ["uncore_imc/event=4,umask=3/"]],
  ["msr/tsc//2", ["msr/tsc/"]],
  ["page-faults*2", ["page-faults"]],
  ["A.X-B.Y", ["A.X", "B.Y"]],
  ["a/b/c", ["a", "b", "c"]],
  ['"any text" + 1', ["any text"]],
])("finds the names in %s", (text, names) => expect(namesIn(parseFormula(text))).toEqual(names));

it("gives null for a missing operand and for a division by zero", () => {
  expect([valueOf("0 * absent"), valueOf("1 / zero", { zero: 0 })]).toEqual([null, null]);
});

it("points at the column of a mistake", () => {
  expect(() => parseFormula("A + * 2")).toThrow(/^Column 5: .*found "\*"\.\n {2}A \+ \* 2\n {6}\^$/);
  expect(() => parseFormula("(A + 2")).toThrow(/Column 7: .*the formula ends/);
});

it("refuses nesting that would overflow the stack", () => {
  expect(() => parseFormula("(".repeat(10_000))).toThrow(/deeper than 100/);
});
