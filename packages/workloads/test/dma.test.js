import { randomBytes } from "node:crypto";
import { closeSync, openSync, readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { addon } from "../src/addon.ts";
import {
  DmaWorkload,
  ENGINES,
  Workbench,
  chooseEngine,
  findDmaKernel,
  layOutDma,
  nativeRuntime,
} from "../src/index.ts";
import { parseMovableNodes } from "../src/memory/zones.ts";
import { CPUS, openBench, readSlice } from "./support.js";

const BLOCK = 4096;
const BLOCKS = 37;
const blocksOf = (bytes) =>
  Array.from({ length: bytes.length / BLOCK }, (_, index) => bytes.toString("hex", index * BLOCK, (index + 1) * BLOCK));

async function prepare(kernel, engine, flags, { pattern = "random", queueDepth = BLOCKS } = {}) {
  const content = randomBytes(BLOCKS * BLOCK);
  const name = join(folderWith({ data: content }), "data");
  const fd = openSync(name, flags);
  onTestFinished(() => closeSync(fd));
  const layout = layOutDma(findDmaKernel(kernel), CPUS[0], undefined, {
    engine,
    pattern,
    blockBytes: BLOCK,
    queueDepth,
  });
  const bench = await openBench([layout]);
  const workload = await DmaWorkload.prepare(bench, layout, { name, fd, bytes: content.length });
  return { workload, name, content, buffer: () => readSlice(bench.slices(layout)[0], queueDepth * BLOCK) };
}

describe.each(ENGINES)("through %s", (engine) => {
  const test = it.skipIf(addon().probeEngine({ engine }) !== 0);

  test.each(["random", "sequential"])("a round in %s order brings every block of the file once", async (pattern) => {
    const { workload, content, buffer } = await prepare("dma-to-host", engine, "r", { pattern });
    await workload.runWhole();
    const [got, wanted] = [blocksOf(buffer()).reverse(), blocksOf(content)];
    expect(got.toSorted()).toEqual(wanted.toSorted());
    expect(got.join() === wanted.join()).toBe(pattern === "sequential");
  });

  test("writing fills the file from the buffer, with blocks that differ", async () => {
    const { workload, name, buffer } = await prepare("dma-from-host", engine, "r+");
    await workload.runWhole();
    expect(blocksOf(readFileSync(name)).sort()).toEqual(blocksOf(buffer()).sort());
    expect(new Set(blocksOf(buffer())).size).toBe(BLOCKS);
  });

  test("each request has a time, and together they fit in the queue", async () => {
    const { workload } = await prepare("dma-to-host", engine, "r", { queueDepth: 4 });
    const { thread, requests } = await workload.run(0.01);
    expect(requests.reduce((sum, [, count]) => sum + count * BLOCK, 0)).toBe(thread.work);
    expect(requests.reduce((sum, [ns, count]) => sum + ns * count, 0)).toBeLessThan(1.01 * 4 * thread.endNs);
  });

  test("a file that has become shorter is an error", async () => {
    const { workload, name } = await prepare("dma-to-host", engine, "r");
    truncateSync(name, BLOCK + 1);
    await expect(workload.runWhole()).rejects.toThrow(/has become shorter/);
  });

  test("a descriptor that is open for reading cannot write", async () => {
    const { workload, name, content } = await prepare("dma-from-host", engine, "r");
    await expect(workload.runWhole()).rejects.toThrow(/Cannot write.*EBADF/);
    expect(readFileSync(name).equals(content)).toBe(true);
  });
});

it("takes AIO where io_uring is barred, unless io_uring was asked for", () => {
  const barred = (engine) => (engine === "io_uring" ? -1 : 0);
  expect([chooseEngine(undefined, () => 0), chooseEngine(undefined, barred)]).toEqual(["io_uring", "aio"]);
  expect(() => chooseEngine("io_uring", barred)).toThrow(/may not use io_uring \(EPERM\)/);
});

it("finds the nodes whose movable zone has pages", () => {
  const zone = (node, name, pages) =>
    `Node ${node}, zone ${name.padStart(8)}\n  pages free     0\n        spanned  99\n        present  ${pages}\n`;
  const zones = [zone(0, "Movable", 0), zone(0, "Device", 7), zone(1, "Normal", 9), zone(12, "Movable", 64)];
  expect(parseMovableNodes(zones.join(""))).toEqual([12]);
});

it.skipIf(addon().probeEngine({ engine: "io_uring" }) !== 0).each([
  ["ordinary memory", 0, [1], "registered"],
  ["a movable node", 1, [1], "per-request"],
  ["a node whose zones are hidden", 0, null, "per-request"],
])("a buffer on %s is pinned accordingly", async (_, memory, movableNodes, pinning) => {
  const io = { engine: "io_uring", pattern: "random", blockBytes: BLOCK, queueDepth: 1 };
  const layout = layOutDma(findDmaKernel("dma-to-host"), CPUS[0], memory, io);
  const runtime = { ...nativeRuntime(), movableNodes, bind: () => 0, locate: () => null };
  const bench = await Workbench.open({ nodes: [{ id: 0 }, { id: 1 }], allowedNodes: [0, 1] }, [layout], false, runtime);
  onTestFinished(() => bench.close());
  const content = randomBytes(BLOCK);
  const fd = openSync(join(folderWith({ data: content }), "data"), "r");
  onTestFinished(() => closeSync(fd));
  const workload = await DmaWorkload.prepare(bench, layout, { name: "data", fd, bytes: BLOCK });
  await workload.runWhole();
  expect([workload.pinning, readSlice(bench.slices(layout)[0], BLOCK).equals(content)]).toEqual([pinning, true]);
});
