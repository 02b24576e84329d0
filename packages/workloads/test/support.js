import { closeSync, openSync, readFileSync, readSync } from "node:fs";
import { parseIdList } from "@pmon-bench/pmon-core";
import { onTestFinished } from "vitest";
import { addon } from "../src/addon.ts";
import { Workbench, nativeRuntime } from "../src/index.ts";
import { Gate } from "../src/workers/gate.ts";
import { runSample } from "../src/workers/worker.ts";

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

/** A workbench without the worker, for tests of the native loops that need no placement. One thread runs the jobs in turn. */
export async function openInlineBench(demands) {
  const team = new (addon().Team)();
  team.add({ cpu: CPUS[0].id });
  const runOne = (call, request) =>
    runSample(team, { jobs: [{ thread: 0, call, request }], gate: new Gate().cells, isObserved: false })[0].result;
  const pool = {
    run: async (call, jobs) => jobs.map(({ request }) => runOne(call, request)),
    runTogether: async (jobs) => jobs.map(({ call, request }) => runOne(call, request)),
    close: () => team.close(),
  };
  const runtime = { ...nativeRuntime(), startPool: () => pool, locate: () => null };
  const bench = await Workbench.open({ allowedNodes: [] }, demands, false, runtime);
  onTestFinished(() => bench.close());
  return bench;
}
