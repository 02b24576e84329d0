import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatNumber } from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";
import { PMON, output, pmon } from "./programs.js";

const RUNS = 5;
const FLEET = 1000;

/** Draws a real run's report and the model's, and then one of a thousand copies of the real run. */
export function timeReports(): { text: string; met: boolean } {
  const folder = mkdtempSync(join(tmpdir(), "pmon-report-"));
  const time = (path: string, runs: number): { seconds: number; peakBytes: number; pageBytes: number } => {
    const usage = join(folder, "usage");
    const results = Array.from({ length: runs }, () => {
      output("time", ["--format=%e %M", `--output=${usage}`, process.execPath, PMON, "report", path]);
      return readFileSync(usage, "utf8").split(" ").map(Number);
    });
    const column = (index: number): number => median(results.map((result) => result[index] ?? NaN));
    return { seconds: column(0), peakBytes: 1024 * column(1), pageBytes: statSync(join(path, "report.html")).size };
  };
  try {
    const [real, fleet] = [join(folder, "real"), join(folder, "fleet")];
    pmon(["run", "characterize", "--budget", "60s", "--also-model", "--out", real]);
    for (let node = 0; node < FLEET; node++) {
      mkdirSync(join(fleet, `n${node}`), { recursive: true });
      copyFileSync(join(real, "run.json"), join(fleet, `n${node}`, "run.json"));
    }
    const simulated = statSync(join(real, "simulated"), { throwIfNoEntry: false })
      ? [{ name: "the model's validation", most: 3, ...time(join(real, "simulated"), RUNS) }]
      : [];
    const rows = [
      { name: "characterize", most: 3, ...time(real, RUNS) },
      ...simulated,
      { name: `${FLEET} runs`, most: 30, ...time(fleet, 1) },
    ].map(({ name, most, seconds, peakBytes, pageBytes }) => {
      const met = seconds < most && peakBytes < 1e9 && pageBytes < 2e6;
      return {
        met,
        text: `The report of ${name}: ${formatNumber(seconds)} s, ${formatNumber(peakBytes / 1e6)} MB of memory, a page of ${formatNumber(pageBytes / 1e6)} MB${met ? "" : " (missed)"}.`,
      };
    });
    return { text: rows.map(({ text }) => text).join("\n"), met: rows.every(({ met }) => met) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
