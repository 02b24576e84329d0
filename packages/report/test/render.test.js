import { createRequire } from "node:module";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import Ajv from "ajv";
import { compile } from "vega-lite";
import { expect, it, vi } from "vitest";
import { cautionsOf } from "../src/analysis/index.ts";
import { renderReport } from "../src/index.ts";
import { sampleRun } from "./runs.js";

const specsIn = (page) => [...page.matchAll(/class="vega-lite">(.*?)<\/script>/g)].map(([, json]) => JSON.parse(json));

it("draws valid Vega-Lite that compiles without warnings", async () => {
  const specs = specsIn(await renderReport(parseRun(JSON.stringify(sampleRun()), "sample")));
  const schema = createRequire(import.meta.url)("vega-lite/vega-lite-schema.json");
  const validate = new Ajv({ strict: false, validateFormats: false, code: { optimize: false } }).compile(schema);
  const logger = { level: () => logger, warn: vi.fn(), error: vi.fn(), info: vi.fn(), debug: vi.fn() };
  expect(specs).toHaveLength(5);
  for (const spec of specs) {
    expect(validate(spec), JSON.stringify(validate.errors?.[0])).toBe(true);
    compile(spec, { logger });
  }
  expect(logger.warn.mock.calls).toEqual([]);
});

it("states the figures that the samples give, and their source", async () => {
  const page = await renderReport(sampleRun());
  expect(page).toContain("40 GB/s on 4 threads, 4 times its rate on one thread");
  expect(page).toContain("load counted 2.000 times the expected amount");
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
