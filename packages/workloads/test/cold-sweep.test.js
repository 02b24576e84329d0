import { expect, it, vi } from "vitest";
import {
  ColdSweep,
  StreamWorkload,
  coldSweepBytes,
  findStreamKernel,
  layOutStream,
  planColdSweep,
} from "../src/index.ts";
import { candidateVariants } from "../src/stream/variants.ts";
import { CPUS, openBench, readSlice } from "./support.js";

const MiB = 2 ** 20;
const cpus = [0, 1, 2, 3].map((id) => ({ id }));
const withCaches = (...caches) => ({ caches: caches.map(([mib, ...ids]) => ({ bytes: mib * MiB, cpus: ids })) });

it("takes six times the caches, and on a small host 384 MiB", () => {
  const sizes = [withCaches([100, 0, 1], [100, 2, 3]), withCaches([8, 0, 1, 2, 3])];
  expect(sizes.map((topology) => coldSweepBytes(topology, cpus) / MiB)).toEqual([1200, 384]);
});

it("gives every thread enough for the one that has a cache to itself", () =>
  expect(coldSweepBytes(withCaches([100, 0, 1, 2], [100, 3]), cpus) / MiB).toBe(6 * 4 * 100));

it("is not planned for a set that the lead-in would nearly use up", () => {
  const plan = (mib) =>
    planColdSweep(layOutStream(findStreamKernel("load"), cpus, mib * MiB), withCaches([8, 0, 1, 2, 3]));
  expect([plan(20), plan(48)]).toEqual([undefined, { leadInBytes: 4 * MiB, roomBytes: 8 * MiB }]);
});

it("does exactly the work asked for, and touches no line twice between two flushes", async () => {
  const layout = layOutStream(findStreamKernel("update"), CPUS.slice(0, 1), 2 * MiB);
  const bench = await openBench([layout]);
  Object.assign(bench.topology, { cpus: CPUS, nodes: [], caches: [] });
  const workload = await StreamWorkload.prepare(bench, layout, candidateVariants(layout.kernel)[0]);
  const sweep = new ColdSweep(bench, workload, layout, { leadInBytes: MiB / 2, roomBytes: 1.5 * MiB });

  // Each visit adds 3 to an element, so the memory itself tells how often a line was touched.
  const contents = () => new Float64Array(readSlice(bench.slices(layout)[0], layout.arrayBytes).buffer);
  const visitsSince = (earlier) => contents().map((value, index) => (value - earlier[index]) / 3);
  let flushed;
  const run = bench.pool.run.bind(bench.pool);
  vi.spyOn(bench.pool, "run").mockImplementation((call, jobs) => {
    if (call === "flush") flushed = contents();
    return run(call, jobs);
  });
  for (const mib of [1, 0.25, 0.25, 1.5, 0.75, 1, 0.125]) {
    let atStart;
    const observer = { before: () => (atStart = contents()), after() {} };
    const { threads, expected } = await sweep.run(2 * mib * MiB, { writeAllocate: "always" }, observer);
    const touchedBytes = 8 * visitsSince(atStart).reduce((sum, visits) => sum + visits);
    expect([threads[0].work, touchedBytes]).toEqual([2 * mib * MiB, mib * MiB]);
    expect(visitsSince(flushed).every((visits) => visits <= 1)).toBe(true);
    for (const quantity of ["dram.read", "dram.write"])
      expect(expected[quantity]).toMatchObject([{ low: touchedBytes, high: touchedBytes }]);
  }
  await workload.verify();
});
