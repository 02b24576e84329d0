import { closeSync, openSync, readFileSync, readSync } from "node:fs";
import { parseIdList } from "@pmon-bench/pmon-core";
import { onTestFinished } from "vitest";
import { addon } from "../src/addon.ts";
import { Workbench, nativeRuntime } from "../src/index.ts";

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

/** The start of a slice, read through /proc. */
export function readSlice({ region, offset }, bytes) {
  const [fd, content] = [openSync("/proc/self/mem", "r"), Buffer.alloc(bytes)];
  readSync(fd, content, 0, bytes, Number(addon().address({ region })) + offset);
  closeSync(fd);
  return content;
}

/** A workbench whose jobs run on this thread, for tests of the native loops that need no workers and no placement. */
export async function openInlineBench(demands) {
  const pool = {
    run: async (call, jobs) => jobs.map(({ request }) => addon()[call](request)),
    runTogether: async (jobs) => jobs.map(({ call, request }) => addon()[call](request)),
    close() {},
  };
  const runtime = { ...nativeRuntime(), startPool: () => pool, locate: () => null };
  const bench = await Workbench.open({ allowedNodes: [] }, demands, false, runtime);
  onTestFinished(() => bench.close());
  return bench;
}
