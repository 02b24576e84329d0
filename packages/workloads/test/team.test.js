import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { MessagePort } from "node:worker_threads";
import { MiB } from "@pmon-bench/pmon-core";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import {
  ChaseWorkload,
  StreamWorkload,
  findStreamKernel,
  layOutChase,
  layOutPingpong,
  layOutStream,
  runPingpong,
  takeTurns,
} from "../src/index.ts";
import { candidateVariants } from "../src/stream/variants.ts";
import { CPUS, allowedCpusOf, openBench } from "./support.js";

const oversubscribed = (threads) => Array.from({ length: threads }, (_, thread) => ({ ...CPUS[thread % CPUS.length] }));

async function prepare(threads, kernel = "triad", bytes = threads * 96 * 1024) {
  const layout = layOutStream(findStreamKernel(kernel), oversubscribed(threads), bytes);
  const bench = await openBench([layout]);
  return { bench, layout, workload: await StreamWorkload.prepare(bench, layout, candidateVariants(layout.kernel)[0]) };
}

const silent = { before() {}, after() {} };

it("sends as many messages for a sample of 300 threads as for one of 2", async () => {
  const messagesFor = async (threads) => {
    const { workload } = await prepare(threads);
    const spy = vi.spyOn(MessagePort.prototype, "postMessage");
    onTestFinished(() => spy.mockRestore());
    await workload.run(0.001, silent);
    const count = spy.mock.calls.length;
    spy.mockRestore();
    return count;
  };
  expect([await messagesFor(2), await messagesFor(300)]).toEqual([1, 1]);
});

it("gives each of 300 threads a Linux thread on its CPU and no descriptor, and ends them all", async () => {
  await prepare(2);
  const descriptors = () => readdirSync("/proc/self/fd").length;
  const before = descriptors();
  const { bench, layout } = await prepare(300);
  const { threads } = bench.pool;
  expect(new Set(threads.map(({ tid }) => tid)).size).toBe(300);
  expect(threads.map(({ tid }) => allowedCpusOf(`/proc/self/task/${tid}/status`))).toEqual(
    layout.cpus.map(({ id }) => [id]),
  );
  expect(descriptors() - before).toBeLessThan(10);
  await bench.close();
  await vi.waitFor(() => expect(threads.filter(({ tid }) => existsSync(`/proc/self/task/${tid}`))).toEqual([]));
});

it("does not wake a thread that has no part in a sample", async () => {
  const { bench, layout } = await prepare(8);
  const first = { ...layout, cpus: layout.cpus.slice(0, 1) };
  const workload = await StreamWorkload.prepare(bench, first, candidateVariants(layout.kernel)[0]);
  const status = ({ tid }) => readFileSync(`/proc/self/task/${tid}/status`, "utf8");
  const idle = bench.pool.threads.slice(1);
  await vi.waitFor(() => idle.forEach((thread) => expect(status(thread)).toMatch(/State:\s+S/)));
  const switches = () => idle.map((thread) => status(thread).match(/ctxt_switches:.*/g));
  const before = switches();
  await workload.run(0.005, silent);
  expect(switches()).toEqual(before);
});

describe("threads that share a CPU", () => {
  it("take turns pass by pass, between the readings, and their results are right", async () => {
    const { workload, layout } = await prepare(40);
    const threads = await workload.run(0.02, silent);
    const passes = threads
      .filter((_, thread) => thread % CPUS.length === 0)
      .map(({ work }) => work / 3 / layout.arrayBytes);
    expect(Math.min(...passes)).toBeGreaterThanOrEqual(1);
    expect(Math.max(...passes) - Math.min(...passes)).toBeLessThanOrEqual(1);
    await workload.verify();
  });

  it("each do exactly the work that they were given", async () => {
    const { bench, workload } = await prepare(40, "load");
    const [threads] = await takeTurns(bench.pool, [workload.turn(3600, null, MiB)]);
    expect(threads.map(({ work }) => work)).toEqual(Array(40).fill(MiB));
    await workload.verify();
  });
});

// Each would run for an hour, so it ends within the test's time only if it is cancelled.
describe("closing the pool cancels", () => {
  const cancel = async (bench, start) => {
    const running = start();
    const cpuTicks = () =>
      bench.pool.threads
        .map(({ tid }) => Number(readFileSync(`/proc/self/task/${tid}/stat`, "utf8").split(") ")[1].split(" ")[11]))
        .reduce((a, b) => a + b);
    const before = cpuTicks();
    await vi.waitFor(() => expect(cpuTicks()).toBeGreaterThan(before + 1), { timeout: 20_000, interval: 10 });
    await Promise.all([expect(running).rejects.toThrow(), bench.close()]);
  };

  it.each([2, 40])("a streaming kernel on %d threads", async (threads) => {
    const { bench, workload } = await prepare(threads);
    await cancel(bench, () => workload.run(3600, silent));
  });

  it.each([1, 4])("a chase of %d chains", async (chains) => {
    const layout = layOutChase(CPUS[0], MiB, "random", 1);
    const bench = await openBench([layout]);
    const workload = await ChaseWorkload.prepare(bench, layout);
    await cancel(bench, () => workload.run(3600, undefined, chains));
  });

  it.skipIf(CPUS.length < 2)("a ping-pong", async () => {
    const layout = layOutPingpong(...CPUS);
    const bench = await openBench(layout);
    await cancel(bench, () => runPingpong(bench, layout, 3600));
  });
});

it("a process that exits in the middle of a sample keeps its exit code", () => {
  const index = new URL("../dist/index.js", import.meta.url);
  const script = `
    const { StreamWorkload, Workbench, findStreamKernel, layOutStream, nativeRuntime } = await import("${index}");
    const layout = layOutStream(findStreamKernel("load"), ${JSON.stringify(oversubscribed(20))}, 1 << 20);
    const bench = await Workbench.open({ allowedNodes: [] }, [layout], false);
    const workload = await StreamWorkload.prepare(bench, layout, nativeRuntime().variants(layout.kernel)[0]);
    await workload.run(3600, { before: () => setTimeout(() => process.exit(7), 20), after() {} });`;
  const file = join(folderWith({ "exit.mjs": script }), "exit.mjs");
  expect(spawnSync(process.execPath, [file], { encoding: "utf8" })).toMatchObject({ status: 7, stderr: "" });
});

describe("a pool that cannot start names the limit", () => {
  const pool = new URL("../dist/workers/pinned-pool.js", import.meta.url);
  const start = (shell, before, threads) => {
    const script = `import("${pool}").then(({ PinnedPool }) => { ${before}; return PinnedPool.start(Array(${threads}).fill(${CPUS[0].id})); }).catch((error) => console.log(error.message))`;
    return spawnSync("sh", ["-c", `${shell}; exec "$0" -e "$1"`, process.execPath, script], { encoding: "utf8" })
      .stdout;
  };

  it("on descriptors", () => {
    const leaveThree = `const fds = []; try { for (;;) fds.push(fs.openSync("/dev/null")); } catch { fds.slice(-3).forEach((fd) => fs.closeSync(fd)); }`;
    expect(start("ulimit -n 200", leaveThree, 2)).toMatch(
      /only 3 are free. The limit on open files \(`ulimit -n`\) is too low/,
    );
  });

  // Root is exempt from `ulimit -u`, so here the threads' stacks run out of room. A sanitizer needs far more room itself.
  it.skipIf(process.env.ASAN_OPTIONS)("on threads", () => {
    expect(start("ulimit -d 600000", "", 4000)).toMatch(
      /^Only \d+ of 4,?000 threads could start \(E(AGAIN|NOMEM)\). Raise `ulimit -u`/,
    );
  });
});
