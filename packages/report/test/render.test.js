import { cautionsOf, surveyFleet } from "@pmon-bench/analysis";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { expect, it } from "vitest";
import { complaintsAbout, specsIn } from "../../../test-support/specs.js";
import { noisy, normals } from "../../../test-support/digests.js";
import { drawFleet, renderReport } from "../src/index.ts";
import { sampleRun } from "../../../test-support/runs.js";

it("draws valid Vega-Lite that compiles without warnings", async () => {
  const page = await renderReport(parseRun(JSON.stringify(sampleRun()), "sample"));
  expect([specsIn(page).length, complaintsAbout(page)]).toEqual([6, []]);
});

it("states the figures that the samples give, and their source", async () => {
  const page = await renderReport(sampleRun());
  expect(page).toContain("40 GB/s on 4 threads, 4 times its rate on one thread");
  expect(page).toContain("load counted 2.000 times the expected amount");
  expect(page).toContain("load was still rising at 4 threads");
  expect(page).toContain("simulated");
  expect(page).not.toMatch(/NaN|undefined|Uncore counters/);
  // The topology section shows the caches, so the method section leaves them out.
  expect(page.match(/1 × L3 20 MiB/g)).toHaveLength(1);
});

it("says that uncore counters are absent, and why", async () => {
  const run = sampleRun();
  run.host.uncore = { available: false, detail: "The driver is not loaded.", remedy: "Run `modprobe`." };
  expect(await renderReport(run)).toMatch(
    /Uncore counters are absent.*The driver is not loaded\. Run <code>modprobe<\/code>/s,
  );
});

it("keeps a user's text as text", async () => {
  const text = "</script><img src=x>";
  const run = sampleRun();
  run.host.name = run.host.processor.name = run.command[1] = text;
  for (const point of run.steps[1].points) point.kernel = text;
  const page = await renderReport(run);
  expect(page.replace(/aria-label="[^"]*"/g, "")).not.toContain("<img");
  expect(JSON.stringify(specsIn(page))).toContain(text);
});

it("warns of a working set that the caches hold, and keeps it out of the headline", async () => {
  const run = sampleRun();
  for (const point of run.steps[0].points) point.sizeBytes = 16 << 20;
  expect(cautionsOf(run)).toContainEqual(
    expect.stringMatching(/^3 of 5 bandwidth figures used a working set that the caches/),
  );
  expect(await renderReport(run)).not.toContain("Read bandwidth");
});

it("gives a type of step that has no section of its own a plain table", async () => {
  const steps = [{ type: "tlb-reach", experiment: "sample", points: [{ pages: 512, order: "<i>" }] }];
  expect((await renderReport({ ...sampleRun(), steps })).replaceAll("\n", "")).toMatch(
    /<h2>tlb-reach<\/h2>.*>pages<\/th>.*>order<\/th>.*<td>512<\/td><td>&#60;i&#62;<\/td>/,
  );
});

it("keeps the page of a thousand servers under a megabyte", async () => {
  const normal = normals(5);
  const runs = Array.from({ length: 1000 }, (_, index) => ({
    ...noisy(`n${index}`, normal, { drift: 0.02, speed: () => (index === 7 ? 0.75 : 1) }),
    ...(index >= 900 && { hardware: "Older" }),
  }));
  expect((await drawFleet(surveyFleet(runs, undefined, 0.1))).html.length).toBeLessThan(1e6);
});

it("draws a run the same way each time, with ids that are unique and that every reference finds", async () => {
  const [page, again] = await Promise.all([renderReport(sampleRun()), renderReport(sampleRun())]);
  expect(again).toBe(page);
  const ids = [...page.matchAll(/ id="([^"]+)"/g)].map(([, id]) => id);
  const references = [...page.matchAll(/url\(#([^)]+)\)/g)].map(([, id]) => id);
  expect([new Set(ids).size, references.length > 0]).toEqual([ids.length, true]);
  expect(ids).toEqual(expect.arrayContaining(references));
});
