// The fixtures are files as a released pmon read and wrote them. They must open for ever, so never edit them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { jsonInProcess } from "../../../test-support/pmon.js";
import { loadExperiment } from "../../engine/src/experiment/load.ts";

const fixture = (name) => join(import.meta.dirname, "fixtures", name);

async function reportOn(name) {
  const { status, stderr, ...json } = await jsonInProcess([
    "report",
    fixture(name),
    "--out",
    join(folderWith(), "report.html"),
  ]);
  expect(status, stderr).toBe(0);
  return json;
}

it("a version 1 run file opens whole, and gives its report and verdicts", async () => {
  const text = readFileSync(fixture("version-1.json"), "utf8");
  expect(parseRun(text, "fixture")).toEqual(JSON.parse(text));
  const { verdicts } = await reportOn("version-1.json");
  expect(verdicts.map(({ verdict }) => verdict)).toEqual(["unsupported", "pass"]);
});

it.each([
  ["version-1-loads.json", "numa skipped mixes loaded-latency parallelism core-to-core dma validation"],
  ["version-1-recording.json", "recording"],
])("%s opens whole, and gives its report", async (name, types) => {
  const text = readFileSync(fixture(name), "utf8");
  expect(parseRun(text, name)).toEqual(JSON.parse(text));
  expect(
    parseRun(text, name)
      .steps.map(({ type }) => type)
      .join(" "),
  ).toBe(types);
  expect((await reportOn(name)).findings).toEqual([]);
});

// One is 8.3% low on the model, and the other 6% below its declared traffic.
it.each(["version-1-tolerance.json", "version-1-declared.json"])("%s keeps the pass that it had", async (name) => {
  const text = readFileSync(fixture(name), "utf8");
  expect(parseRun(text, name)).toEqual(JSON.parse(text));
  const { verdicts } = await reportOn(name);
  expect(verdicts.map(({ verdict }) => verdict)).toEqual(["pass"]);
});

it("the experiment with the other steps opens", () =>
  expect(loadExperiment(fixture("version-1-loads.yaml")).steps).toHaveLength(7));

it("the experiment that made it opens", () => {
  expect(loadExperiment(fixture("version-1.yaml")).steps.map(({ measure }) => measure)).toEqual([
    "bandwidth",
    "latency",
    "counters",
    "validation",
  ]);
});
