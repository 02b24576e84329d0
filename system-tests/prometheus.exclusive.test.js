// `pmon serve` beside Prometheus's own programs, all on loopback. It counts the whole system, so it needs the host to itself.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { PROJECT, folderWith } from "../test-support/files.js";
import { PMON, hostCan, installed, pmonJson } from "../test-support/pmon.js";
import { freePorts } from "./free-ports.js";

const KNOWN_FAULTS = 1_000_000;
const RULES = join(PROJECT, "monitoring/alerts.yml");
const until = (check) => vi.waitUntil(() => check().catch(() => false), { timeout: 120_000, interval: 200 });

function start(program, args) {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "ignore"] });
  const ended = once(child, "exit");
  onTestFinished(async () => void (child.kill(), await ended));
  return { child, ended };
}

async function startExporter(...flags) {
  const { child, ended } = start(PMON, ["serve", "--json", "--listen", "127.0.0.1:0", ...flags]);
  const [json] = await once(child.stdout, "data");
  return { child, ended, ...JSON.parse(json) };
}

/** Gives a function that calls its HTTP API, and returns the answer's text. */
async function startPrometheus(url) {
  const settings = {
    global: { scrape_interval: "500ms", evaluation_interval: "1s" },
    rule_files: [RULES],
    scrape_configs: [{ job_name: "pmon", static_configs: [{ targets: [new URL(url).host] }] }],
  };
  const folder = folderWith({ "prometheus.yml": JSON.stringify(settings) });
  const address = `127.0.0.1:${(await freePorts(1))[0]}`;
  start("prometheus", [
    `--config.file=${folder}/prometheus.yml`,
    `--storage.tsdb.path=${folder}/data`,
    `--web.listen-address=${address}`,
  ]);
  return async (call, query) => (await fetch(`http://${address}/api/v1/${call}?${new URLSearchParams(query)}`)).text();
}

function promtool(args, input) {
  const { status, stdout, stderr } = spawnSync("promtool", args, { input, encoding: "utf8" });
  return { status, output: stdout + stderr };
}

it.skipIf(!installed("promtool"))("the alert rules pass their tests", () => {
  const { status, output } = promtool(["test", "rules", join(import.meta.dirname, "alerts.test.yml")]);
  expect(status, output).toBe(0);
});

it.skipIf(!installed("systemd-analyze"))("systemd finds no fault with the unit", () => {
  const { status, stderr } = spawnSync("systemd-analyze", ["verify", join(PROJECT, "monitoring/pmon.service")]);
  expect([status, String(stderr)]).toEqual([0, ""]);
});

describe.skipIf(!["prometheus", "promtool", "cc"].every(installed) || !hostCan("System-wide counting"))(
  "pmon serve",
  () => {
    it.each([[[]], [["-m", "page-faults / context-switches,task-clock,task-clock / page-faults"]]])(
      "%j gives text that promtool finds no fault with, and ends cleanly on SIGTERM",
      async (flags) => {
        const { child, ended, url } = await startExporter(...flags);
        const text = await (await fetch(url)).text();
        expect(text).toMatch(/^pmon_(page_faults|metric_numerator)_total/m);
        expect(promtool(["check", "metrics"], text)).toEqual({ status: 0, output: "" });
        child.kill("SIGTERM");
        expect(await ended).toEqual([0, null]);
      },
    );

    it("known page faults appear in Prometheus's range query, whose JSON imports to the same total", async () => {
      const folder = folderWith();
      execFileSync("cc", [
        "-O2",
        "-Wall",
        "-Werror",
        join(import.meta.dirname, "known-faults.c"),
        "-o",
        `${folder}/faults`,
      ]);
      const api = await startPrometheus((await startExporter()).url);
      const resultOf = (text) => JSON.parse(text).data.result;
      /** The time of a scrape that began after now. */
      const nextScrape = (now = Date.now() / 1000) =>
        until(async () => {
          const time = Number(resultOf(await api("query", { query: "timestamp(pmon_page_faults_total)" }))[0].value[1]);
          return time > now + 1 && time;
        });
      const linuxFaults = () => Number(/^pgfault (\d+)/m.exec(readFileSync("/proc/vmstat", "utf8"))[1]);

      await nextScrape();
      const before = linuxFaults();
      const first = Math.floor(await nextScrape());
      execFileSync(`${folder}/faults`, [String(KNOWN_FAULTS)]);
      const last = Math.floor(await nextScrape());
      await nextScrape();
      const byLinux = linuxFaults() - before;

      const answer = await api("query_range", { query: '{__name__=~"pmon_.+"}', start: first, end: last, step: "1s" });
      const increase = resultOf(answer)
        .filter(({ metric }) => metric.__name__ === "pmon_page_faults_total")
        .reduce((sum, { values }) => sum + (values.at(-1)[1] - values[0][1]), 0);
      console.log(`${increase} page faults in Prometheus; ${KNOWN_FAULTS} known, and ${byLinux} in /proc/vmstat`);
      // Other programs' faults count too, and Linux's own figure for a slightly longer time bounds them.
      expect(increase).toBeGreaterThanOrEqual(KNOWN_FAULTS);
      expect(increase).toBeLessThan(1.01 * byLinux);

      writeFileSync(`${folder}/history.json`, answer);
      const { values, seconds } = pmonJson("import", `${folder}/history.json`, "--out", `${folder}/run`);
      const imported = values.filter(({ name }) => name === "page.faults").reduce((sum, { value }) => sum + value, 0);
      expect([imported, seconds]).toEqual([increase, last - first]);

      const { rules } = JSON.parse(await api("rules")).data.groups[0];
      expect(rules.map(({ health }) => health)).toEqual(Array(7).fill("ok"));
    });
  },
);
