import { readFileSync } from "node:fs";
import { parseIdList } from "@pmon-bench/pmon-core";
import { onTestFinished } from "vitest";
import { Workbench } from "../src/index.ts";

export const allowedCpusOf = (status) => parseIdList(/Cpus_allowed_list:\s*(.*)/.exec(readFileSync(status, "utf8"))[1]);

/** Up to two of the CPUs that this process may use. */
export const CPUS = allowedCpusOf("/proc/self/status")
  .slice(0, 2)
  .map((id) => ({ id, socket: 0, core: id, node: null }));

export async function openBench(demands, hugePages = true) {
  const bench = await Workbench.open({ allowedNodes: [] }, demands, hugePages);
  onTestFinished(() => bench.close());
  return bench;
}
