import { setTimeout as sleep } from "node:timers/promises";
import { once } from "node:events";
import { readFileSync, readdirSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { describe, expect, it, vi } from "vitest";
import { hostCan } from "../../../test-support/pmon.js";
import { count } from "../src/index.ts";

const metrics = ["page.faults"];

/** The status file of each sampling thread in this process. */
function samplers() {
  return readdirSync("/proc/self/task").flatMap((task) => {
    try {
      const status = readFileSync(`/proc/self/task/${task}/status`, "utf8");
      return status.includes("pmon-sampler") ? [status] : [];
    } catch {
      // The thread has just ended.
      return [];
    }
  });
}

const samplersEnd = () => vi.waitUntil(() => samplers().length === 0, 60_000);

describe.skipIf(!hostCan("Software events"))("with real counters", () => {
  it("gives the function's result, intervals that add up to the total, and a run", async () => {
    const intervals = [];
    async function action() {
      await vi.waitUntil(() => intervals.length > 1, 60_000);
      return Buffer.alloc(2 ** 26, 1).length;
    }
    const { result, values, run } = await count(action, {
      metrics,
      intervalMs: 5,
      onInterval: (interval) => intervals.push(interval),
      recordAs: "filling",
    });
    expect([result, values[0].value > 0]).toEqual([2 ** 26, true]);
    expect(intervals.reduce((sum, interval) => sum + interval.values[0].value, 0)).toBe(values[0].value);
    expect(run).toMatchObject({
      source: "measured",
      steps: [{ file: "filling", timeline: { ends: intervals.map(({ time }) => time) } }],
    });
  });

  it("samples while the function blocks the event loop", async () => {
    const intervals = [];
    const reads = () => {
      const [, task] = /^Pid:\s*(\d+)/m.exec(samplers()[0] ?? "") ?? [];
      return task ? Number(/syscr: (\d+)/.exec(readFileSync(`/proc/self/task/${task}/io`, "utf8"))[1]) : 0;
    };
    const action = () => {
      while (reads() < 10);
    };
    await count(action, { metrics, intervalMs: 1, onInterval: (interval) => intervals.push(interval) });
    expect(intervals.filter(({ partial }) => !partial).length).toBeGreaterThanOrEqual(3);
  });

  it("fails with what onInterval throws, and calls it no more", async () => {
    const onInterval = vi.fn(() => null.planted);
    await expect(count(() => new Promise(() => undefined), { metrics, intervalMs: 1, onInterval })).rejects.toThrow(
      "planted",
    );
    await samplersEnd();
    expect(onInterval).toHaveBeenCalledOnce();
  });

  it("leaves signals to Node's threads, and does not wait for the interval to end", async () => {
    const action = () => vi.waitUntil(() => samplers()[0], 60_000);
    const { result } = await count(action, { metrics, intervalMs: 86_400_000 });
    // Of the first 31 signals, only SIGKILL and SIGSTOP cannot be blocked.
    expect(result).toMatch(/SigBlk:\s*\w{8}[7f]ffbfeff/);
    await samplersEnd();
  });

  it("ends its sampling thread with a worker that is terminated", async () => {
    const worker = new Worker(
      `import(${JSON.stringify(new URL("../dist/count.js", import.meta.url))}).then(({ count }) =>
        count(() => new Promise(() => {}), {
          metrics: ["page.faults"],
          intervalMs: 1,
          onInterval: () => require("node:worker_threads").parentPort.postMessage(0),
        }))`,
      { eval: true },
    );
    await once(worker, "message");
    expect(samplers()).toHaveLength(1);
    await worker.terminate();
    await samplersEnd();
  });

  it("closes its counters when it is aborted or the function throws", async () => {
    const openFiles = () => readdirSync("/proc/self/fd").length;
    await count(() => sleep(1), { metrics });
    const [before, aborter] = [openFiles(), new AbortController()];
    const endless = () => new Promise(() => aborter.abort());
    await expect(count(endless, { metrics, signal: aborter.signal })).rejects.toMatchObject({ name: "AbortError" });
    await expect(count(() => null.planted, { metrics })).rejects.toThrow("planted");
    expect(openFiles()).toBeLessThanOrEqual(before);
  });
});

it.each([
  [{ backend: "model" }, /only pmon's own kernels/],
  [{ intervalMs: 0 }, /cannot be 0 ms/],
])("refuses %j without calling the function", async (options, message) => {
  await expect(count(() => expect.unreachable(), options)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});
