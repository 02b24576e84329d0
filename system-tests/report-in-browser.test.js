import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { describe, expect, it, onTestFinished } from "vitest";
import { atSpeed } from "../test-support/runs.js";
import { folderWith } from "../test-support/files.js";
import { installed, pmon } from "../test-support/pmon.js";
import { complaintsAbout } from "../test-support/specs.js";

const executablePath = process.env.CHROMIUM ?? installed("chromium");
const MODEL_EXPERIMENT = `steps:
  - { measure: bandwidth, kernels: [load], threads: sweep, seconds: 0.05, tuneSeconds: 0.01 }
  - { measure: numa, seconds: 0.05 }
  - { measure: mixes, seconds: 0.05 }
  - { measure: loaded-latency, mixes: [reads, "1:1"], seconds: 0.06, budget: 0.5 }
  - { measure: parallelism, seconds: 0.05 }
  - { measure: validation, quantities: [dram.read], identities: false }
validate: false
`;

/** Opens a report, and checks what holds for every one. */
async function open(file, javaScriptEnabled = true) {
  const browser = await chromium.launch({ executablePath });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ javaScriptEnabled });
  const [problems, requests] = [[], []];
  page.on("console", (message) => problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => requests.push(request.url()));
  const url = pathToFileURL(file).href;
  await page.goto(url);
  onTestFinished(() => expect([problems, requests]).toEqual([[], [url]]));

  const charts = await page.locator(".chart").all();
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
  it("the quick experiment's report works, and so do a comparison and a fleet made from its run", async () => {
    const folder = folderWith();
    // What earlier tests left to be written would count as the drive's background.
    execFileSync("sync");
    const { status, stdout } = pmon(["run", "--out", folder]);
    console.log(stdout);
    expect(status).toBe(0);
    const run = JSON.parse(readFileSync(join(folder, "run.json"), "utf8"));
    const workerBytes = 12e6 * Math.max(0, run.host.topology.allowedCpus.length - 8);
    expect(run.memory.peakResidentBytes - run.memory.bufferBytes).toBeLessThan(400e6 + workerBytes);

    const page = await open(join(folder, "report.html"));
    await page
      .locator('.role-mark > [aria-label^="load on 1 thread"]')
      .first()
      .hover({ position: { x: 3, y: 20 } });
    expect(await page.locator("#tip").innerText()).toMatch(/^load on 1 thread: [\d.]+ GB\/s/);
    await open(join(folder, "report.html"), false);

    const cwd = folderWith();
    for (const [node, speed] of [1, 1.01, 0.99, 1.02, 0.8].entries())
      writeFileSync(join(cwd, `n${node}.json`), JSON.stringify(atSpeed(run, speed)));
    expect(pmon(["report", ".", "--baseline", folder], { cwd }).status).toBe(1);
    expect(await (await open(join(cwd, "report.html"))).locator("section").first().innerText()).toMatch(
      /n4\s+regression/,
    );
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
