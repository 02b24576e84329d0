import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, statSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatNumber } from "@pmon-bench/pmon-core";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { median } from "simple-statistics";
import { pmon } from "./programs.js";

const BYTES = 200e6;
const TARGET = { seconds: 20, bytes: 500e6, growth: 4 * 1.25 };
const RUNS = 3;

/** Each gives a heading, and the line of one channel's count at a time. */
const FORMATS: Record<string, [heading: string, (time: number, channel: number, count: number) => string]> = {
  "perf stat -I": [
    "",
    (time, channel, count) =>
      `${time.toFixed(9).padStart(16)} S0  1 ${count.toLocaleString("en-US").padStart(18)}      uncore_imc_${channel}/UNC_M_CAS_COUNT.RD/`,
  ],
  "perf stat -x -I": [
    "",
    (time, channel, count) =>
      `${time.toFixed(9)},S0,1,${count},,uncore_imc_${channel}/UNC_M_CAS_COUNT.RD/,100000000,100.00,,`,
  ],
  "perf stat -j -I": [
    "",
    (time, channel, count) =>
      `{"interval" : ${time.toFixed(9)}, "counter-value" : "${count}.000000", "unit" : "", "event" : "uncore_imc_${channel}/UNC_M_CAS_COUNT.RD/", "event-runtime" : 100000000, "pcnt-running" : 100.00}`,
  ],
  "raw CSV": [
    "seconds,socket,channel,event,count\n",
    (time, channel, count) => `${time.toFixed(1)},0,${channel},UNC_M_CAS_COUNT.RD,${Math.round(time * 2e7) + count}`,
  ],
};

function write(path: string, [heading, lineOf]: (typeof FORMATS)[string], bytes: number): void {
  const fd = openSync(path, "w");
  for (let tick = 1, written = writeSync(fd, heading); written < bytes; tick++) {
    const lines = Array.from({ length: 12 }, (_, channel) =>
      lineOf(tick / 10, channel, 1e6 + ((tick * 7919 + channel) % 1e5)),
    );
    written += writeSync(fd, `${lines.join("\n")}\n`);
  }
  closeSync(fd);
}

/** Imports made-up recordings of 50 and 200 MB in turn. */
export function timeImports(): { text: string; met: boolean } {
  const folder = mkdtempSync(join(tmpdir(), "pmon-import-"));
  const once = (path: string): { seconds: number; bytes: number } => {
    const start = performance.now();
    pmon(["import", path, "--out", folder, "--overwrite"]);
    const seconds = (performance.now() - start) / 1000;
    return { seconds, bytes: parseRun(readFileSync(join(folder, "run.json"), "utf8"), path).memory.peakResidentBytes };
  };
  try {
    const rows = Object.entries(FORMATS).map(([name, format]) => {
      const [small, large] = [join(folder, "small"), join(folder, "large")];
      write(small, format, BYTES / 4);
      write(large, format, BYTES);
      const pairs = Array.from({ length: RUNS }, () => [once(small), once(large)] as const);
      const seconds = median(pairs.map(([, own]) => own.seconds));
      const growth = median(pairs.map(([less, more]) => more.seconds / less.seconds));
      const bytes = Math.max(...pairs.map(([, own]) => own.bytes));
      const met = seconds < TARGET.seconds && bytes < TARGET.bytes && growth < TARGET.growth;
      const figures = `${formatNumber(seconds)} s, ${formatNumber(bytes / 1e6)} MB, ${formatNumber(growth)} times a quarter's time`;
      return {
        met,
        text: `Importing ${formatNumber(statSync(large).size / 1e6)} MB of ${name}: ${figures}${met ? "" : " (missed)"}.`,
      };
    });
    return { text: rows.map(({ text }) => text).join("\n"), met: rows.every(({ met }) => met) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
