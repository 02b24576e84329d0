import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { digestOf, surveyFleet } from "@pmon-bench/analysis";
import { drawFleet, renderReport } from "@pmon-bench/report";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { atSpeed, checkOf, sampleRun } from "../test-support/runs.js";
import { folderWith } from "../test-support/files.js";
import { installed, pmon } from "../test-support/pmon.js";
import { complaintsAbout } from "../test-support/specs.js";

const executablePath = process.env.CHROMIUM ?? installed("chromium");
const MODEL_EXPERIMENT = `steps:
  - { measure: bandwidth, kernels: [load], threads: [1, 4, 16], seconds: 0.05, tuneSeconds: 0.01 }
  - { measure: numa, seconds: 0.05 }
  - { measure: mixes, mixes: [reads, "1:1"], seconds: 0.02 }
  - { measure: loaded-latency, mixes: [reads, "1:1"], seconds: 0.06, budget: 0.5 }
  - { measure: parallelism, chains: [1, 4, 16], seconds: 0.05 }
  - { measure: dma, size: 8MiB, seconds: 0.05 }
  - { measure: validation, quantities: [dram.read], kernels: [load, store-nt], repeats: 1, budget: 0, identities: false }
validate: false
`;

let browser;

function saved(html) {
  return join(folderWith({ "report.html": html }), "report.html");
}

/** Opens a report, and checks what holds for every one. */
async function open(file, javaScriptEnabled = true) {
  const page = await browser.newPage({ javaScriptEnabled });
  onTestFinished(() => page.close());
  const [problems, requests] = [[], []];
  page.on("console", (message) => problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => requests.push(request.url()));
  const url = pathToFileURL(file).href;
  await page.goto(url);
  onTestFinished(() => expect([problems, requests]).toEqual([[], [url]]));

  // A formula's own charts are folded until its row is opened.
  const charts = await page.locator(".chart:not(.formula:not([open]) *), .formulas").all();
  expect(charts.length).toBeGreaterThan(0);
  for (const chart of charts) {
    expect(await chart.isVisible()).toBe(true);
    expect(await chart.locator(".role-mark > [aria-label]").count()).toBeGreaterThan(0);
  }
  const text = readFileSync(file, "utf8");
  expect([complaintsAbout(text), Buffer.byteLength(text) < 2e6]).toEqual([[], true]);
  await page.setViewportSize({ width: 375, height: 700 });
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(375);
  await page.setViewportSize({ width: 1200, height: 800 });
  return page;
}

describe.skipIf(!executablePath)("in Chromium, offline", () => {
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath });
  });
  afterAll(() => browser?.close());

  it("a run's report has tooltips, and shows its charts without JavaScript too", async () => {
    const file = saved(await renderReport({ ...sampleRun(), source: "measured" }));
    const page = await open(file);
    await page
      .locator('.role-mark > [aria-label^="load on 1 thread"]')
      .first()
      .hover({ position: { x: 3, y: 20 } });
    expect(await page.locator("#tip").innerText()).toMatch(/^load on 1 thread: 10 GB\/s/);
    await open(file, false);
  });

  it("the overview keeps each formula that fits on one line, on a desktop and on a phone", async () => {
    const run = sampleRun();
    const formulas = ["RD", "WR", "ALL", "RD_REG"].map((umask) => `UNC_M_CAS_COUNT.${umask} * 64`);
    const [check] = run.steps[3].checks;
    run.steps = [
      { ...run.steps[3], checks: formulas.map((name) => ({ ...check, metric: { ...check.metric, name } })) },
    ];
    const page = await open(saved(await renderReport(run)));
    for (const width of [1200, 375]) {
      await page.setViewportSize({ width, height: 800 });
      for (const formula of formulas) {
        const { height } = await page.locator("header").getByText(formula).boundingBox();
        // A line of the card's text is 21 pixels high.
        expect(height).toBeLessThan(2 * 21);
      }
    }
  });

  it("leads from the card and the chart to a formula's evidence, and cuts nothing off", async () => {
    const run = sampleRun();
    const checks = [1, 1, 1, 1, 1, 0.9, 64].map((factor, index) => {
      const check = checkOf([["load", [1, 1, 1], factor]]);
      return { ...check, metric: { ...check.metric, name: `F${index}_${"UNC_M_CAS_COUNT.RD".repeat(index)}` } };
    });
    const file = saved(await renderReport({ ...run, steps: [{ ...run.steps[3], checks }] }));
    const evidenceIn = (page) => page.locator(".evidence:visible > h3").allTextContents();
    for (const hasScripts of [false, true]) {
      const page = await open(file, hasScripts);
      await page.locator(".trust").getByText(/^F6_/).click();
      await expect.poll(() => evidenceIn(page)).toEqual([expect.stringMatching(/^F6_/)]);
      await page.locator("summary.row", { hasText: "F0_" }).press("Enter");
      expect(await evidenceIn(page)).toHaveLength(2);
    }
    const page = await open(file);
    await page.emulateMedia({ media: "print" });
    const [lastRow, firstEvidence] = [page.locator("summary.row").last(), page.locator(".evidence").first()];
    expect((await firstEvidence.boundingBox()).y).toBeGreaterThan((await lastRow.boundingBox()).y);
    await page.emulateMedia({ media: "screen" });
    for (const width of [1200, 390]) {
      await page.setViewportSize({ width, height: 800 });
      const overflows = (all) =>
        all.filter((each) => each.scrollWidth > each.clientWidth).map((each) => each.innerText);
      expect(await page.locator(".trust, .row, .what, .error").evaluateAll(overflows)).toEqual([]);
      for (const row of await page.locator("summary.row").all()) {
        const [band, point] = [await row.locator(".band").boundingBox(), await row.locator(".point").boundingBox()];
        const isInside = point.x > band.x && point.x < band.x + band.width;
        expect(isInside).toBe(/^F[0-4]_/.test(await row.innerText()));
      }
    }
  });

  it("a fleet's report names the server that is slower than the baseline first", async () => {
    const runs = [1, 1.01, 0.99, 1.02, 0.8].map((speed, node) => digestOf(atSpeed(sampleRun(), speed), `n${node}`));
    const { html } = await drawFleet(surveyFleet(runs, digestOf(sampleRun(), "baseline"), 0.1));
    const page = await open(saved(html));
    expect(await page.locator("section").first().innerText()).toMatch(/n4\s+regression/);
  });

  it("every simulated chart says so, and the planner agrees with pmon plan", async () => {
    const cwd = folderWith({ "model.yaml": MODEL_EXPERIMENT });
    expect(
      pmon(["run", "model.yaml", "--backend", "model", "--fault", "dead-channel", "--out", "."], { cwd }).status,
    ).toBe(1);
    const page = await open(join(cwd, "report.html"));
    for (const chart of await page.locator(".chart").all()) expect(await chart.textContent()).toContain("SIMULATED");
    expect(await page.locator("header").innerText()).toMatch(/Idle: uncore_imc_\d/);

    for (const [latency, readShare] of [
      [110, 80],
      [150, 50],
      [120, 20],
    ]) {
      for (const [name, value] of Object.entries({ latency, readShare, demand: 7, total: 700, growth: 30 }))
        await page.fill(`[name=${name}]`, String(value));
      const shown = await page.locator("#answer dd").allInnerTexts();
      const { stdout } = pmon(
        [
          "plan",
          ".",
          "--latency",
          `${latency}`,
          "--read-share",
          `${readShare}%`,
          "--demand",
          "7GB/s",
          "--total",
          "700GB/s",
          "--growth",
          "30%",
        ],
        { cwd },
      );
      expect(shown).toHaveLength(readShare < 50 ? 1 : 6);
      for (const text of shown) expect(stdout).toContain(`  ${text}\n`);
    }
    await page.fill("[name=demand]", "-1");
    expect(await page.locator("#answer").innerText()).toMatch(/No answer\s+One instance/);
  });
});
