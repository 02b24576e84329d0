import { execFileSync } from "node:child_process";
import { describe, expect, it, onTestFinished } from "vitest";
import { installed } from "../../../test-support/pmon.js";
import {
  StreamWorkload,
  Workbench,
  findStreamKernel,
  layOutPingpong,
  layOutStream,
  nativeRuntime,
  runPingpong,
  sampleCpus,
} from "../src/index.ts";
import { checkPages, sampleOffsets } from "../src/memory/page-check.ts";
import { CPUS, openBench } from "./support.js";

const MiB = 2 ** 20;

describe("sampled pages", () => {
  const pagesOf = (pageBytes, nodeOf) =>
    sampleOffsets(0, 1024 * MiB, 1).map((offset) => nodeOf(Math.floor(offset / pageBytes)));

  it.each([2, 3, 4, 8, 16])("show a true interleave of %d nodes as even, with small and with huge pages", (count) => {
    const nodes = Array.from({ length: count }, (_, node) => node);
    for (const pageBytes of [4096, 65536, 2 * MiB, 32 * MiB, 512 * MiB])
      expect(() =>
        checkPages(
          pagesOf(pageBytes, (page) => page % count),
          nodes,
          1024 * MiB,
          pageBytes,
        ),
      ).not.toThrow();
  });

  it.each([
    ["a hundredth on another node", [0], (page) => (page < 5 ? 1 : 0), /node 1 holds \d+ of 1024/],
    ["an interleave that spilled over", [0, 1], (page) => (page < 300 ? page % 2 : 1), /node 0 holds/],
    ["a swapped-out half", [0], (page) => (page < 256 ? -2 : 0), /swapped out/],
  ])("expose %s", (_, nodes, nodeOf, message) => {
    expect(() => checkPages(pagesOf(2 * MiB, nodeOf), nodes, 1024 * MiB, 2 * MiB)).toThrow(message);
  });
});

describe("with pages of 64 KiB and huge pages of 512 MiB, on four nodes", () => {
  const nodes = [0, 1, 2, 3];
  const cpus = Array.from({ length: 6 }, (_, id) => ({ id, socket: 0, core: id, node: 0 }));

  /** Places pages as Linux does: whole, and in turn on the nodes of the policy. */
  async function open(demand) {
    const [regions, touched] = [[], []];
    const runtime = {
      pageBytes: 65536,
      hugePageBytes: 512 * MiB,
      map: (_, huge) => regions.push({ pageBytes: huge ? 512 * MiB : 65536 }) - 1,
      bind: (region, policy) => ((regions[region].policy = policy), 0),
      locate(region, offsets) {
        const { policy, pageBytes } = regions[region];
        return Int32Array.from(offsets, (offset) => policy[Math.floor(offset / pageBytes) % policy.length]);
      },
      hugeBytesIn: () => null,
      startPool: () => ({ run: (_, jobs) => touched.push(...jobs.map(({ request }) => request)) }),
    };
    return { bench: await Workbench.open({ allowedNodes: nodes }, [demand], true, runtime), touched };
  }

  it("an interleaved buffer lies on every node", async () => {
    const demand = { cpus: cpus.slice(0, 1), bytesPerThread: 1024 * MiB, memory: "interleaved" };
    const { sampled } = (await open(demand)).bench.pages(demand);
    expect(sampled.map(({ node, pages }) => [node, Math.round((4 * pages) / 1024)])).toEqual(
      nodes.map((node) => [node, 1]),
    );
  });

  it("each huge page is first touched by one thread, and the rest of the buffer too", async () => {
    const { touched } = await open({ cpus, bytesPerThread: 200 * MiB });
    expect(touched.filter(({ bytes }) => bytes > 0).map(({ offset, bytes }) => [offset / MiB, bytes / MiB])).toEqual([
      [0, 512],
      [512, 512],
      [1024, 176],
    ]);
  });
});

describe("on a host that claims two nodes", () => {
  const topology = { nodes: [{ id: 0 }, { id: 1 }], allowedNodes: [0, 1] };
  const layout = layOutStream(findStreamKernel("load"), CPUS.slice(0, 1), MiB, { memory: 1 });
  const open = (changes) => Workbench.open(topology, [layout], true, { ...nativeRuntime(), ...changes });

  it("pages that move between the start and the end void the result", async () => {
    let node = 1;
    const bench = await open({ bind: () => 0, locate: (_, offsets) => Int32Array.from(offsets, () => node) });
    onTestFinished(() => bench.close());
    const prepare = () => StreamWorkload.prepare(bench, layout, nativeRuntime().variants(layout.kernel)[0]);
    const workload = await prepare();
    node = 0;
    await expect(workload.verify()).rejects.toThrow(/bound to node 1 is not in place/);
    await expect(prepare()).rejects.toThrow(/not in place/);
  });

  it("a node that was named and cannot be bound is an error", async () => {
    await expect(open({ bind: () => -1 })).rejects.toThrow(/Cannot bind memory to node 1 \(EPERM\)/);
  });
});

it.skipIf(CPUS.length < 2 || !installed("taskset"))("a thread that is moved voids the result", async () => {
  const demand = { cpus: CPUS.slice(0, 1), bytesPerThread: MiB };
  const bench = await openBench([demand]);
  execFileSync("taskset", ["-cp", `${CPUS[1].id}`, `${bench.pool.threads[0].tid}`]);
  const job = { call: "touch", cpu: CPUS[0].id, request: bench.slices(demand)[0] };
  await expect(bench.pool.runTogether([job])).rejects.toThrow(`pinned to CPU ${CPUS[0].id} ran on CPU ${CPUS[1].id}`);
});

it("workloads that run at once get slices that do not overlap", async () => {
  const beside = { cpus: CPUS.slice(0, 1), bytesPerThread: 3 * MiB };
  const demand = { cpus: CPUS.slice(-1), bytesPerThread: MiB, beside };
  const bench = await openBench([beside, demand]);
  expect([bench.slices(beside)[0].offset, bench.slices(demand)[0].offset, bench.bufferBytes]).toEqual([
    0,
    3 * MiB,
    4 * MiB,
  ]);
});

it.skipIf(CPUS.length < 2)("rallies on the same lines follow each other, each of whole round trips", async () => {
  const layout = layOutPingpong(...CPUS);
  const bench = await openBench(layout);
  for (let rally = 0; rally < 3; rally++) expect((await runPingpong(bench, layout, 0.001)).work % 128).toBe(0);
});

describe("CPUs for a core-to-core matrix", () => {
  // Two sockets of four nodes, each with three caches of eight cores. CPU n + 192 is the sibling of CPU n.
  const cpus = Array.from({ length: 384 }, (_, id) => ({
    id,
    core: id % 192,
    node: Math.floor((id % 192) / 24),
    socket: Math.floor((id % 192) / 96),
  }));
  const cacheOf = ({ core }) => core >> 3;
  const caches = Array.from({ length: 24 }, (_, cache) => ({
    level: 3,
    cpus: cpus.filter((cpu) => cacheOf(cpu) === cache).map(({ id }) => id),
  }));
  const sample = (pairs) => sampleCpus({ cpus, caches, allowedCpus: cpus.map(({ id }) => id) }, pairs);

  it("are all of them where the pairs fit", () =>
    expect([sample((384 * 383) / 2).length, sample((384 * 383) / 2 - 1).length]).toEqual([384, 383]));

  it("cover every shared cache with 500 pairs", () =>
    expect([sample(500).length, new Set(sample(500).map(cacheOf)).size]).toEqual([32, 24]));

  it("include an SMT sibling and a CPU of the same LLC, the same node, the same socket and another socket, however few pairs fit", () => {
    expect(sample(1).map(({ id }) => id)).toEqual([0, 192, 1, 8, 24, 96]);
  });
});
