// Run files name each count by its pass. Nothing that people read does.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { pmon } from "../../../test-support/pmon.js";
import { sampleRun } from "../../../test-support/runs.js";

// A CBo has one opcode filter, so these take a pass each.
const RATES = ["DRd", "RFO"].map((opcode) => `TOR_INSERTS.OPCODE with:opc=${opcode} / CBo.CLOCKTICKS`);
const LABEL = /in pass \d/;

function shownOf(cwd) {
  const { stdout } = pmon(["report", "run.json", "--out", "again.html", "--export", "files"], { cwd });
  const files = ["again.html", ...readdirSync(join(cwd, "files")).map((name) => `files/${name}`)];
  return [stdout, ...files.map((name) => readFileSync(join(cwd, name), "utf8"))].join("\n");
}

it("the formulas of a counters step keep their labels in the run file alone", () => {
  const steps = [{ measure: "counters", kernels: ["load"], metrics: RATES, seconds: 0.02 }];
  const cwd = folderWith({ "passes.yaml": JSON.stringify({ validate: false, steps }) });
  const { stdout, stderr } = pmon(["run", "passes.yaml", "--backend", "model", "--out", "."], { cwd });
  expect(readFileSync(join(cwd, "run.json"), "utf8")).toMatch(LABEL);
  const shown = stdout + stderr + shownOf(cwd);
  expect(shown).toContain("&#34;CBo.TOR_INSERTS.OPCODE with:{opc=0x182}&#34; / CBo.CLOCKTICKS</code>");
  expect(shown).not.toMatch(LABEL);
});

it("a saved verdict's formula and a saved reason are shown without labels", () => {
  const saved = JSON.stringify(sampleRun())
    .replaceAll('"event":"reads"', '"event":"reads in pass 2"')
    .replace("reads * 64", '\\"reads in pass 2\\" * 64')
    .replace("No such event.", "Cannot open writes in pass 1 on uncore_imc_0.");
  const shown = shownOf(folderWith({ "run.json": saved }));
  for (const text of ["<code>reads * 64</code>", "load counted 2.000 times", "Cannot open writes on uncore_imc_0."])
    expect(shown).toContain(text);
  expect(shown).not.toMatch(LABEL);
});

it("a dry run's formulas name the events as its passes do", () => {
  const metrics = RATES.flatMap((rate) => ["-m", rate]);
  const { passes, subjects } = JSON.parse(
    pmon(["stat", "--dry-run", "--platform", "snbep", "--json", ...metrics]).stdout,
  );
  expect(passes).toHaveLength(2);
  expect(subjects[1].formula).toBe('"CBo.TOR_INSERTS.OPCODE with:{opc=0x180}" / CBo.CLOCKTICKS');
});
