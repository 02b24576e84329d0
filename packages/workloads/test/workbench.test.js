import { existsSync, readFileSync } from "node:fs";
import { expect, it, vi } from "vitest";
import { StreamWorkload, findStreamKernel, layOutStream } from "../src/index.ts";
import { addon } from "../src/addon.ts";
import { candidateVariants } from "../src/stream/variants.ts";
import { CPUS, allowedCpusOf, openBench } from "./support.js";

const demand = { cpus: CPUS, bytesPerThread: 3_000_000 };
const touchJobs = (bench) => bench.slices(demand).map((slice) => ({ call: "touch", cpu: slice.cpu, request: slice }));

it("pins one thread to each CPU, as the kernel sees it", async () => {
  const { threads } = (await openBench([demand])).pool;
  expect(threads.map(({ tid }) => allowedCpusOf(`/proc/self/task/${tid}/status`))).toEqual(CPUS.map(({ id }) => [id]));
});

// NUMA balancing scans only memory whose policy is "default", as the scanning thread sees it.
it("keeps NUMA balancing from its buffers and its workers, and leaves the main thread's policy alone", async ({
  skip,
}) => {
  const policiesIn = (file) =>
    new Map(
      readFileSync(file, "utf8")
        .trim()
        .split("\n")
        .map((line) => line.split(" ", 2)),
    );
  const mayHavePolicy =
    existsSync("/proc/self/numa_maps") && !/^Seccomp:\s*2/m.test(readFileSync("/proc/self/status", "utf8"));
  skip(!mayHavePolicy || addon().hasMemoryPolicy);
  const bench = await openBench([demand]);
  const mainThread = policiesIn("/proc/thread-self/numa_maps");
  expect(mainThread.get(addon().address(bench.slices(demand)[0]).toString(16))).toBe("local");
  expect([...mainThread.values()]).toContain("default");
  for (const { tid } of bench.pool.threads)
    expect(new Set(policiesIn(`/proc/self/task/${tid}/numa_maps`).values())).toEqual(new Set(["local"]));
});

it("starts no thread before the first reading, and reads again after the last has ended", async () => {
  const bench = await openBench([demand]);
  const times = {};
  const before = () => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
    times.before = process.hrtime.bigint();
  };
  const spans = await bench.pool.runTogether(touchJobs(bench), {
    before,
    after: () => (times.after = process.hrtime.bigint()),
  });
  for (const { startNs, endNs } of spans) expect(startNs > times.before && endNs < times.after).toBe(true);
});

it("runs none of this thread's timers between the readings of a quiet observer", async () => {
  const layout = layOutStream(findStreamKernel("load"), CPUS, 1 << 20);
  const bench = await openBench([layout]);
  const workload = await StreamWorkload.prepare(bench, layout, candidateVariants(layout.kernel)[0]);
  const order = [];
  await workload.run(0.02, {
    isQuiet: true,
    before: () => setImmediate(() => order.push("timer")),
    after: () => order.push("reading"),
  });
  await vi.waitFor(() => expect(order).toEqual(["reading", "timer"]));
});

it("frees the other threads, and gives the error, if one fails within a sample", async () => {
  const bench = await openBench([demand]);
  const [first, ...others] = touchJobs(bench);
  const broken = { ...first, request: { ...first.request, offset: 1 } };
  await expect(bench.pool.runTogether([broken, ...others])).rejects.toThrow("not aligned to a cache line");
  expect(await bench.pool.runTogether(touchJobs(bench))).toHaveLength(CPUS.length);
});

it("frees the waiting threads if reading the counters fails", async () => {
  const bench = await openBench([demand]);
  const before = () => {
    throw new Error("no reading");
  };
  await expect(bench.pool.runTogether(touchJobs(bench), { before })).rejects.toThrow("no reading");
  expect(await bench.pool.runTogether(touchJobs(bench))).toHaveLength(CPUS.length);
});

it("serves all demands from a buffer as large as the largest", async () => {
  const bench = await openBench([demand, { cpus: CPUS.slice(0, 1), bytesPerThread: 10 << 20 }]);
  expect(bench.bufferBytes).toBe(10 << 20);
  expect(bench.slices(demand).map(({ offset }) => offset)).toEqual([0, 46 << 16].slice(0, CPUS.length));
});

it("records the pages that it got", async () => {
  expect((await openBench([demand], false)).pages(demand).hugeShare).toBe(0);
});

it("refuses a CPU that does not exist", async () => {
  await expect(openBench([{ cpus: [{ id: 9999, node: null }], bytesPerThread: 0 }])).rejects.toThrow(
    /Cannot pin a thread to CPU 9999/,
  );
});
