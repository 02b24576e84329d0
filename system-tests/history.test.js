// Backfills a real Prometheus with known traffic, and imports what its API and promtool answer.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { loadRun } from "@pmon-bench/library";
import { expect, it, onTestFinished, vi } from "vitest";
import { folderWith } from "../test-support/files.js";
import { installed, jsonInProcess } from "../test-support/pmon.js";
import { START, dramSeries, without } from "../test-support/prometheus.js";

const QUERY = '{__name__=~"pmon_.*"}';
const END = START + 7215;

/** Two hours of 8 and 4 GB/s. Scrapes stop for 20 minutes, and the exporter restarts just after the scrape at 90 minutes. */
function openMetrics() {
  const restarted = (all) => all.map(([time, value], index) => [time, index > 360 ? value - all[360][1] : value]);
  const lines = dramSeries([8e9, 4e9], { seconds: 7200, offset: 3.217 }, (all) =>
    without(restarted(all), 1810, 3000),
  ).flatMap(({ metric: { __name__: name, instance, socket }, values }) =>
    values.map(([time, value]) => `${name}{instance="${instance}",socket="${socket}"} ${value} ${time.toFixed(3)}`),
  );
  return `${lines.join("\n")}\n# EOF\n`;
}

async function startPrometheus(cwd) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const address = `127.0.0.1:${probe.address().port}`;
  await once(probe.close(), "close");
  execFileSync("promtool", ["tsdb", "create-blocks-from", "openmetrics", "metrics.txt", "data"], { cwd });
  const flags = ["--storage.tsdb.path=data", "--storage.tsdb.retention.time=100y", `--web.listen-address=${address}`];
  const server = spawn("prometheus", ["--config.file=empty.yml", ...flags], { cwd, stdio: "ignore" });
  const exit = once(server, "exit");
  onTestFinished(async () => {
    server.kill();
    await exit;
  });
  await vi.waitFor(async () => expect((await fetch(`http://${address}/-/ready`)).ok).toBe(true), 30_000);
  return `http://${address}`;
}

it.skipIf(!installed("prometheus") || !installed("promtool"))(
  "every way of saving a history gives its total, its gap, its reset and its one rate",
  async () => {
    const cwd = folderWith({ "metrics.txt": openMetrics(), "empty.yml": "" });
    const url = await startPrometheus(cwd);
    const ask = async (path, fields) => (await fetch(`${url}/api/v1/${path}?${new URLSearchParams(fields)}`)).text();
    const range = (step, start = START, end = END, query = QUERY) => ask("query_range", { query, start, end, step });
    const promtool = ["query", "range", "-o", "json", `--start=${START}`, `--end=${END}`, "--step=15s", url, QUERY];
    const imported = (text) => {
      writeFileSync(join(cwd, "saved.json"), text);
      return jsonInProcess(["import", "saved.json", "--out", "run", "--overwrite"], { cwd });
    };
    const saved = {
      selector: await ask("query", { query: `${QUERY}[1d]`, time: END }),
      joined: (await range(15, START + 3600)) + (await range(15, START, START + 3600)),
      "short step": await range(10),
      "unaligned step": await range(20, START + 4, END + 20),
      promtool: execFileSync("promtool", promtool),
    };
    for (const [form, text] of Object.entries(saved)) {
      const { values, warnings, runFile } = await imported(text);
      const totals = values.filter(({ name }) => name === "dram.total").map(({ value }) => value);
      expect(totals, form).toEqual([7200 * 8e9, 7200 * 4e9]);
      expect(warnings.join(), form).toMatch(/1 gap, over 20(\.\d)? min.*1 counter reset/);
      const { percentiles } = loadRun(runFile).steps[0].history.demand;
      expect([percentiles[0].bytesPerSecond, percentiles.at(-1).bytesPerSecond], form).toEqual([12e9, 12e9]);
    }
    const rates = await range(60, START, END, "rate(pmon_dram_read_bytes_total[5m])");
    expect(await imported(rates)).toMatchObject({ status: 2, stderr: expect.stringContaining("no __name__") });
  },
);
