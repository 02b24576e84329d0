import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, statSync, writeFileSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CHANNEL_QUANTITIES, DAY_SECONDS, START_TIME_GAUGE, counterNameOf, formatNumber } from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";
import { PMON, output, pmon } from "./programs.js";

const TARGET = { seconds: 10, bytes: 500e6, growth: 10 * 1.25 };
const RUNS = 3;
const START = Date.UTC(2026, 0, 1) / 1000;
const SCRAPE_SECONDS = 15;
const CURVES = "steps: [{ measure: loaded-latency, seconds: 0.01, budget: 0, tuneSeconds: 0.01 }]";
const SHARES: Partial<Record<string, number>> = { "dram.read": 0.75, "dram.write": 0.25 };

/** One socket's traffic, with a daily cycle, noise and growth. */
function rateAt(scrape: number): number {
  const days = (scrape * SCRAPE_SECONDS) / DAY_SECONDS;
  return (
    (12e9 + 3e7 * days) * (1 + 0.4 * Math.sin(2 * Math.PI * days)) * (0.9 + ((scrape * scrape * 7919) % 10_007) / 5e4)
  );
}

/** Writes one line, as Prometheus answers a range selector: two sockets' reads, writes and totals, and the start time. */
function writeHistory(path: string, days: number): void {
  const fd = openSync(path, "w");
  const writeSeries = (labels: object, valueAt: (scrape: number) => number): void => {
    writeSync(fd, `{"metric":${JSON.stringify({ ...labels, instance: "db1:9327", job: "pmon" })},"values":[`);
    const perDay = DAY_SECONDS / SCRAPE_SECONDS;
    for (let day = 0; day < days; day++) {
      const scrapes = Array.from({ length: perDay }, (_, index) => day * perDay + index);
      const samples = scrapes.map((scrape) => `[${START + scrape * SCRAPE_SECONDS}.217,"${valueAt(scrape)}"]`);
      writeSync(fd, `${day > 0 ? "," : ""}${samples.join()}`);
    }
    writeSync(fd, "]}");
  };
  writeSync(fd, '{"status":"success","data":{"resultType":"matrix","result":[');
  for (const quantity of CHANNEL_QUANTITIES)
    for (const socket of ["0", "1"]) {
      let bytes = 0;
      writeSeries(
        { __name__: counterNameOf(quantity), socket },
        (scrape) => (bytes += Math.round((SHARES[quantity] ?? 1) * SCRAPE_SECONDS * rateAt(scrape))),
      );
      writeSync(fd, ",");
    }
  writeSeries({ __name__: START_TIME_GAUGE }, () => START);
  writeSync(fd, "]}}");
  closeSync(fd);
}

/** Plans from a made-up history of one month and of ten, which imports it and draws the page. `pmon import` is timed too. */
export function timeHistory(): { text: string; met: boolean } {
  const folder = mkdtempSync(join(tmpdir(), "pmon-history-"));
  const at = (name: string): string => join(folder, name);
  const timed = (args: readonly string[]): { seconds: number; bytes: number } => {
    const runs = Array.from({ length: RUNS }, () => {
      output("time", ["--format=%e %M", `--output=${at("usage")}`, process.execPath, PMON, ...args]);
      return readFileSync(at("usage"), "utf8").split(" ").map(Number);
    });
    return {
      seconds: median(runs.map(([seconds = NaN]) => seconds)),
      bytes: 1024 * Math.max(...runs.map(([, kibibytes = NaN]) => kibibytes)),
    };
  };
  try {
    writeFileSync(at("curves.yaml"), CURVES);
    pmon(["run", at("curves.yaml"), "--backend", "model", "--out", at("lab")]);
    writeHistory(at("month.json"), 30);
    writeHistory(at("ten.json"), 300);
    const size = formatNumber(statSync(at("month.json")).size / 1e6);
    const rows = Object.entries({
      "Importing and planning": ["plan", at("lab"), "--out", at("plan.html"), "--workload"],
      "Importing, with its report,": ["import", "--out", at("imported"), "--overwrite"],
    }).map(([name, args]) => {
      const [month, ten] = [timed([...args, at("month.json")]), timed([...args, at("ten.json")])];
      const growth = ten.seconds / month.seconds;
      const met = month.seconds < TARGET.seconds && month.bytes < TARGET.bytes && growth < TARGET.growth;
      const figures = ({ seconds, bytes }: typeof month): string =>
        `${formatNumber(seconds)} s and ${formatNumber(bytes / 1e6)} MB`;
      return {
        met,
        text: `${name} a month of 15 s samples for two sockets (${size} MB): ${figures(month)}. Ten months: ${figures(ten)}, ${formatNumber(growth)} times as long${met ? "" : " (missed)"}.`,
      };
    });
    return { text: rows.map(({ text }) => text).join("\n"), met: rows.every(({ met }) => met) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
