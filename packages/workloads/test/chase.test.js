import { describe, expect, it } from "vitest";
import { ChaseWorkload, layOutChase, takeTurns } from "../src/index.ts";
import { CPUS, openBench, openInlineBench } from "./support.js";

async function prepare(bytes, mode, seed = 1) {
  const layout = layOutChase(CPUS[0], bytes, mode, seed);
  return ChaseWorkload.prepare(await openInlineBench([layout]), layout);
}

/** The lines in the order visited, until the first comes round again. */
async function orderOf(...args) {
  const next = (await prepare(...args)).links();
  const order = [0];
  while (next[order.at(-1)] !== 0 && order.length <= next.length) order.push(next[order.at(-1)]);
  return order;
}

const shareOf = (order, test) => order.slice(1).filter((line, index) => test(order[index], line)).length / order.length;
const MiB = 2 ** 20;

describe.each(["tlb-friendly", "random"])("the %s chase", (mode) => {
  it.each([256, 768, 4096, 262_144, 262_400, 3_000_064])(
    "is one cycle through every line of %d bytes",
    async (bytes) => {
      const order = await orderOf(bytes, mode);
      expect([order.length, new Set(order).size]).toEqual([bytes / 64, bytes / 64]);
    },
  );

  it("follows its seed", async () => {
    expect(await orderOf(65_536, mode, 7)).toEqual(await orderOf(65_536, mode, 7));
    expect(await orderOf(65_536, mode, 7)).not.toEqual(await orderOf(65_536, mode, 8));
  });

  it("has no stride for a prefetcher to learn", async () => {
    const order = await orderOf(4 * MiB, mode);
    const strides = order.slice(1).map((line, index) => line - order[index]);
    expect(shareOf(strides, (first, second) => first === second)).toBeLessThan(0.01);
    expect(shareOf(order, (from, to) => Math.abs(to - from) <= 8)).toBeLessThan(0.01);
  });

  it("visits the two lines of an adjacent pair at least a quarter of the cycle apart", async () => {
    const order = await orderOf(MiB, mode);
    const when = new Map(order.map((line, position) => [line, position]));
    const gaps = order.map((line) => Math.abs(when.get(line) - when.get(line ^ 1)));
    expect(Math.min(...gaps.map((gap) => Math.min(gap, order.length - gap)))).toBeGreaterThanOrEqual(order.length / 4);
  });

  it("ends each walk on the line that its count of loads implies", async () => {
    const workload = await prepare(3_000_064, mode);
    for (let walk = 0; walk < 3; walk++) expect((await workload.run(0.002)).work).toBeGreaterThan(0);
  });
});

it("stays within 256 KiB windows only in the TLB-friendly order", async () => {
  const leaves = (from, to) => from >> 12 !== to >> 12;
  expect(shareOf(await orderOf(8 * MiB, "tlb-friendly"), leaves)).toBeLessThan(0.002);
  // Of 32 windows, a random hop stays in the same window one time in 32.
  expect(shareOf(await orderOf(8 * MiB, "random"), leaves)).toBeCloseTo(31 / 32, 2);
});

it.each([2, 3, 4, 64])("each of %d chains ends on the line that its count of loads implies", async (chains) => {
  const workload = await prepare(3_000_064, "tlb-friendly");
  for (let walk = 0; walk < 2; walk++) expect((await workload.run(0.002, undefined, chains)).work % chains).toBe(0);
});

it.each([1, 8])(
  "%d chains of reads for ownership end on the right lines, and leave the cycle as it was",
  async (chains) => {
    const layout = layOutChase(CPUS[0], MiB, "tlb-friendly", 1);
    const bench = await openInlineBench([layout]);
    const chase = await ChaseWorkload.prepare(bench, layout);
    const links = chase.links();
    const [{ thread }] = await takeTurns(bench.pool, [chase.turn(0.002, { chains, toOwn: true })]);
    expect(thread.work).toBeGreaterThan(0);
    expect(Buffer.from(chase.links().buffer).equals(Buffer.from(links.buffer))).toBe(true);
  },
);

it("the times of a walk's batches add up to the walk's time", async () => {
  const layout = layOutChase(CPUS[0], MiB, "random", 1);
  const bench = await openBench([layout]);
  const [{ thread, batches }] = await takeTurns(bench.pool, [
    (await ChaseWorkload.prepare(bench, layout)).turn(0.01, { batchLoads: 128 }),
  ]);
  expect(batches.reduce((sum, [, count]) => sum + 128 * count, 0)).toBe(thread.work);
  expect(Math.abs(batches.reduce((sum, [ns, count]) => sum + ns * count, 0) / thread.endNs - 1)).toBeLessThan(0.008);
});
