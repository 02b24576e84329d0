import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { expect, it } from "vitest";
import { complaintsAbout, specsIn } from "../../../test-support/specs.js";
import { cautionsOf } from "../../analysis/src/index.ts";
import { renderReport } from "../src/index.ts";
import { sampleRun } from "../../../test-support/runs.js";

it("draws valid Vega-Lite that compiles without warnings", async () => {
  const page = await renderReport(parseRun(JSON.stringify(sampleRun()), "sample"));
  expect([specsIn(page).length, complaintsAbout(page)]).toEqual([5, []]);
});

it("states the figures that the samples give, and their source", async () => {
  const page = await renderReport(sampleRun());
  expect(page).toContain("40 GB/s on 4 threads, 4 times its rate on one thread");
  expect(page).toContain("load counted 2.000 times the expected amount");
  expect(page).toContain("load was still rising at 4 threads");
  expect(page).toContain("simulated");
  expect(page).not.toMatch(/NaN|undefined|Uncore counters/);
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

it("warns of a CPU quota below the threads, and of unbound memory on a NUMA host", () => {
  const run = sampleRun();
  expect(cautionsOf(run).join()).not.toMatch(/quota|bound/);
  run.host.settings.cpuQuota = 1.5;
  run.host.topology.nodes.push({ id: 1, cpus: [] });
  run.steps[0].points[0].pages.bound = false;
  expect(cautionsOf(run).join()).toMatch(/only 1.5 CPUs.*not bound/);
});

it("warns of a working set that the caches hold, and keeps it out of the headline", async () => {
  const run = sampleRun();
  for (const point of run.steps[0].points) point.sizeBytes = 16 << 20;
  expect(cautionsOf(run)).toContainEqual(
    expect.stringMatching(/^3 of 5 bandwidth figures used a working set that the caches/),
  );
  expect(await renderReport(run)).not.toContain("Read bandwidth");
});
