import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { expect, it, onTestFinished } from "vitest";
import { folderWith } from "../test-support/files.js";
import { installed, pmon } from "../test-support/pmon.js";

const executablePath = process.env.CHROMIUM ?? installed("chromium");

it.skipIf(!executablePath)(
  "the quick experiment stays within its memory, and its report works offline in Chromium",
  async () => {
    const folder = folderWith();
    const { status, stdout } = pmon(["run", "--out", folder]);
    console.log(stdout);
    expect(status).toBe(0);
    const { memory, host } = JSON.parse(readFileSync(join(folder, "run.json"), "utf8"));
    const workerBytes = 12e6 * Math.max(0, host.topology.allowedCpus.length - 8);
    expect(memory.peakResidentBytes - memory.bufferBytes).toBeLessThan(400e6 + workerBytes);

    const browser = await chromium.launch({ executablePath });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const [problems, requests] = [[], []];
    page.on("console", (message) => problems.push(message.text()));
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("request", (request) => requests.push(request.url()));
    const url = pathToFileURL(join(folder, "report.html")).href;
    await page.goto(url);

    const charts = await page.locator(".chart").all();
    expect(charts.length).toBeGreaterThanOrEqual(4);
    for (const chart of charts) expect(await chart.locator(".role-mark > [aria-label]").count()).toBeGreaterThan(4);
    await charts[0]
      .locator(".role-mark > [aria-label]")
      .first()
      .hover({ position: { x: 3, y: 20 } });
    expect(await page.locator("#tip").innerText()).toMatch(/^load on 1 thread: [\d.]+ GB\/s/);
    await page.setViewportSize({ width: 375, height: 700 });
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(375);
    expect([problems, requests]).toEqual([[], [url]]);
  },
);
