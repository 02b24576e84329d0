import { describe, expect, it } from "vitest";
import { chooseCpus, findStreamKernel, layOutStream, threadSweep } from "../src/index.ts";
import { paceFor } from "../src/stream/pace.ts";
import { holdTournament } from "../src/stream/tournament.ts";

describe("placement", () => {
  // Sockets alternate, as on many Dell servers, and CPU n + 12 is the SMT sibling of CPU n.
  const cpus = Array.from({ length: 24 }, (_, id) => ({ id, socket: id % 2, node: id % 2, core: id % 12 }));
  const topology = { cpus, allowedCpus: cpus.map(({ id }) => id) };
  const ids = (...args) => chooseCpus(...args).map(({ id }) => id);

  it("takes physical cores first, node by node", () => {
    expect(ids(topology, 14)).toEqual([0, 2, 4, 6, 8, 10, 1, 3, 5, 7, 9, 11, 12, 14]);
  });

  it("counts an SMT sibling as a core where its partner is not allowed", () => {
    expect(ids({ cpus, allowedCpus: [2, 14, 16] }, 3)).toEqual([2, 16, 14]);
  });

  it("sweeps through doublings, the first socket, all cores and all threads", () => {
    expect(threadSweep(topology)).toEqual([1, 2, 4, 6, 8, 12, 24]);
    expect(threadSweep({ cpus, allowedCpus: [5] })).toEqual([1]);
  });
});

it.each([2 ** 30, 2e9, 3 * 2 ** 28])("no two streams of %d bytes lie near a multiple of 128 MiB apart", (bytes) => {
  const { arrayBytes, spacingBytes, sizeBytes } = layOutStream(findStreamKernel("copy"), [{}], bytes);
  const starts = [0, spacingBytes].flatMap((array) =>
    [0, 1, 2, 3, 4, 5, 6, 7].map((part) => array + (part * arrayBytes) / 8),
  );
  const gaps = starts.flatMap((start, index) => starts.slice(0, index).map((earlier) => (start - earlier) % 2 ** 27));
  expect(Math.min(...gaps.map((gap) => Math.min(gap, 2 ** 27 - gap)))).toBeGreaterThan(32 << 10);
  expect(sizeBytes / bytes).toBeCloseTo(1, 2);
});

it.each([1e6, 5e8, 2e10])(
  "a throttle of %d bytes per second keeps its rate, in bursts a microsecond apart or more",
  (rate) => {
    const { burstBytes, periodNs } = paceFor(findStreamKernel("triad"), rate);
    expect((3 * burstBytes * 1e9) / periodNs / rate).toBeCloseTo(1, 2);
    expect([burstBytes % 512, periodNs >= 1000]).toEqual([0, true]);
  },
);

it.each([
  [0.4, 0, 0.4],
  [0.1, 0.0003, 0.1],
  [2, 0.012, 2],
  // A first run, and then one trial of each, four finalists and the last two, each a quarter as long as its overhead.
  [0.1, 0.012, 0.013 + 56 * 0.015],
])("a tournament of 50 in %d s, where a trial costs %d s more, ends within %d s", async (seconds, overhead, most) => {
  let now = 0;
  const rates = Array.from({ length: 50 }, (_, index) => 1 + ((index * 7) % 50));
  const measure = (rate, trialSeconds) => {
    now += trialSeconds + overhead;
    return Promise.resolve(rate);
  };
  expect((await holdTournament(rates, seconds, measure, () => now)).winner).toBe(50);
  expect(now).toSatisfy((spent) => spent > 0.9 * most && spent <= 1.001 * most);
});

it("a tournament finds the fastest candidate despite another's lucky trial", async () => {
  let trial = 0;
  const measure = (rate) => Promise.resolve(trial++ === 1 ? 1000 : rate);
  expect((await holdTournament([10, 14, 11, 15, 12, 13, 9], 1, measure)).winner).toBe(15);
});
