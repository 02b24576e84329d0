// Small inputs in each tool's layout, against the values that were worked out for them independently.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { referenceData } from "../../../test-support/files.js";
import { importedText } from "./importing.js";
import { SAVED_FORMS } from "./samples.js";

const folder = referenceData("import-cases");
const BENCHMARKS = /^(mlc-|stream\.|likwid-bench\.)/;
const cases = Object.entries(folder ? JSON.parse(readFileSync(join(folder, "expected.json"), "utf8")) : {}).filter(
  ([name]) => !BENCHMARKS.test(name),
);

describe.skipIf(!folder)("the reference cases", () => {
  it("are there", () => expect(cases.length).toBeGreaterThan(0));

  it.each(cases)("%s gives its values and warnings, however it was saved", async (name, { right }) => {
    const text = readFileSync(join(folder, name), "utf8");
    for (const [form, save] of [["as it is", String], ...SAVED_FORMS]) {
      const { seconds, total, warned } = await importedText(save(text));
      if (right.seconds !== undefined) expect(seconds, form).toBeCloseTo(right.seconds, 6);
      for (const [quantity, bytes] of Object.entries(right.bytes ?? {})) {
        const found = Array.isArray(bytes) ? bytes.map((_, socket) => total(quantity, socket)) : total(quantity);
        expect(found, `${quantity}, ${form}`).toEqual(bytes);
      }
      if (right.mustWarn) expect(warned, form).not.toBe("");
      if (right.warningMatches) expect(warned, form).toMatch(right.warningMatches);
    }
  });
});
