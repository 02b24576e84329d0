import { join } from "node:path";
import { elementAt, formatNumber } from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";
import { output } from "./programs.js";

const TARGET_MS = 100;

export function timeScheduler(runs: number): { text: string; met: boolean } {
  const once = (): { ms: number; metrics: number; passes: number } =>
    JSON.parse(output(process.execPath, [join(import.meta.dirname, "schedule-once.js")])) as ReturnType<typeof once>;
  const results = Array.from({ length: runs }, once);
  const [ms, { metrics, passes }] = [median(results.map((result) => result.ms)), elementAt(results, 0)];
  const met = ms < TARGET_MS;
  const target = `target: under ${TARGET_MS} ms${met ? "" : ", missed"}`;
  return {
    text: `Parsing and scheduling ${metrics} metrics into ${passes} passes: ${formatNumber(ms)} ms (${target}).`,
    met,
  };
}
