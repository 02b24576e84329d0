import { setTimeout as sleep } from "node:timers/promises";
import { readdirSync } from "node:fs";
import { describe, expect, it, vi } from "vitest";
import { hostCan } from "../../../test-support/pmon.js";
import { count } from "../src/index.ts";

const metrics = ["page.faults"];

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
