import { closeSync, openSync, readSync, writeSync } from "node:fs";
import { describe, expect, it, onTestFinished } from "vitest";
import { addon } from "../src/addon.ts";
import {
  STORE_WORD,
  STREAM_KERNELS,
  StreamWorkload,
  findMix,
  findStreamKernel,
  layOutStream,
  takeTurns,
} from "../src/index.ts";
import { candidateVariants, supportedVariants } from "../src/stream/variants.ts";
import { CPUS, openBench, openInlineBench } from "./support.js";

/** A view of the first thread's arrays through /proc, independent of the addon's verification. */
function memoryOf(bench, layout) {
  const fd = openSync("/proc/self/mem", "r+");
  onTestFinished(() => closeSync(fd));
  const start = (which) => Number(addon().address(bench.slices(layout)[0])) + which * layout.spacingBytes;
  return {
    read(which) {
      const array = new Float64Array(layout.arrayBytes / 8);
      if (which < layout.kernel.arrays) readSync(fd, array, 0, array.byteLength, start(which));
      return array;
    },
    spoil: (index) => writeSync(fd, Float64Array.of(0.5), 0, 8, start(0) + 8 * index),
  };
}

const DEFINITIONS = {
  load: [8, (a) => a],
  store: [8, () => 3],
  copy: [16, (a, b) => b],
  scale: [16, (a, b) => 3 * b],
  add: [24, (a, b, c) => b + c],
  triad: [24, (a, b, c) => b + 3 * c],
  update: [16, (a, b, c, passes) => a + 3 * passes],
  accumulate: [24, (a, b, c, passes) => a + passes * b],
  "accumulate-two": [32, (a, b, c, passes) => a + passes * (b + c)],
};

const KERNELS = [...STREAM_KERNELS, findMix("3:1").kernel, findMix("2:1").kernel];

describe.each(KERNELS)("$name", (kernel) => {
  it("computes its definition on non-zero data and counts STREAM's bytes, in every variant", async () => {
    const layout = layOutStream(kernel, CPUS.slice(0, 1), kernel.arrays * 13 * 512);
    const bench = await openInlineBench([layout]);
    const memory = memoryOf(bench, layout);
    const [bytesPerElement, definition] = DEFINITIONS[kernel.operation];
    for (const variant of supportedVariants(kernel)) {
      const workload = await StreamWorkload.prepare(bench, layout, variant);
      const [a, b, c] = [0, 1, 2].map(memory.read);
      const [{ work }] = await workload.run(0);
      const passes = work / bytesPerElement / a.length;
      expect(Math.min(...a)).toBeGreaterThan(0);
      expect(Number.isInteger(passes)).toBe(true);
      const results = memory.read(0);
      const firstWrong = results.findIndex((value, i) => value !== definition(a[i], b[i], c[i], passes));
      expect(firstWrong, variant.name).toBe(-1);
      // Some processors drop the write-back of zeros over zeros.
      expect(results.includes(0)).toBe(false);
      await workload.verify();
    }
  });

  it("passes its check after stopping within a pass, in every variant", async () => {
    const layout = layOutStream(kernel, CPUS.slice(0, 1), kernel.arrays * 13 * 512);
    const bench = await openInlineBench([layout]);
    const [bytesPerElement] = DEFINITIONS[kernel.operation];
    for (const variant of supportedVariants(kernel)) {
      const workload = await StreamWorkload.prepare(bench, layout, variant);
      // Each run covers 5 of an array's 13 granules, so the third wraps round.
      for (let run = 0; run < 4; run++) {
        const [[{ work }]] = await takeTurns(bench.pool, [workload.turn(3600, null, 5 * 512)]);
        expect(work).toBe(5 * 64 * bytesPerElement);
        await expect(workload.verify(), variant.name).resolves.toBeUndefined();
      }
    }
  });

  it("fails its check if one element is wrong", async () => {
    const layout = layOutStream(kernel, CPUS, 100_000);
    const bench = await openInlineBench([layout]);
    const workload = await StreamWorkload.prepare(bench, layout, candidateVariants(kernel)[0]);
    await workload.run(0);
    memoryOf(bench, layout).spoil(layout.arrayBytes / 8 - 1);
    await expect(workload.verify()).rejects.toThrow(/wrong result/);
  });
});

it("every kernel passes its check on pinned workers when time runs out within a pass, with any number of streams", async () => {
  const layouts = KERNELS.map((kernel) => layOutStream(kernel, CPUS, CPUS.length * kernel.arrays * 1_300_000));
  const bench = await openBench(layouts);
  const [widest] = addon().instructionSets();
  for (const layout of layouts) {
    for (const variant of candidateVariants(layout.kernel, widest).filter(({ prefetch }) => prefetch === "none")) {
      const workload = await StreamWorkload.prepare(bench, layout, variant);
      for (let block = 0; block < 4; block++) {
        await workload.run(0);
        await expect(workload.verify(), `${layout.kernel.name} ${variant.name}`).resolves.toBeUndefined();
      }
    }
  }
});

it("store-word changes the first word of each line and no other, in every instruction set", async () => {
  const layout = layOutStream(STORE_WORD, CPUS.slice(0, 1), 13 * 512);
  const bench = await openInlineBench([layout]);
  const memory = memoryOf(bench, layout);
  for (const variant of supportedVariants(STORE_WORD).filter(({ name }) => name.endsWith("-x1"))) {
    const workload = await StreamWorkload.prepare(bench, layout, variant);
    const before = memory.read(0);
    await workload.run(0);
    expect(memory.read(0), variant.name).toEqual(before.map((value, i) => (i % 8 === 0 ? 3 : value)));
    await workload.verify();
    memory.spoil(1);
    await expect(workload.verify()).rejects.toThrow(/wrong result/);
  }
});

it("notices a load kernel that skipped part of its work", async () => {
  const layout = layOutStream(findStreamKernel("load"), CPUS.slice(0, 1), 4096);
  const bench = await openInlineBench([layout]);
  const { region } = bench.slices(layout)[0];
  const run = async (call, request) => (await bench.pool.run(call, [{ request }]))[0];
  const state = {
    region,
    a: 0,
    b: 0,
    c: 0,
    arrayBytes: 4096,
    ...layout.kernel,
    ...candidateVariants(layout.kernel)[0],
  };
  await run("fill", { ...state, offset: 0, which: 0 });
  const { work, checksum } = await run("stream", {
    ...state,
    burstBytes: 0,
    periodNs: 0,
    elements: 0,
    checksum: 0n,
    durationNs: 0,
    mostBytes: 0,
  });
  expect(await run("checkStream", { ...state, elements: work, checksum })).toBe(true);
  expect(await run("checkStream", { ...state, elements: work + 64, checksum })).toBe(false);
  await expect(run("fill", { region, offset: 2 << 20, arrayBytes: 512, which: 0 })).rejects.toThrow(
    /outside its region/,
  );
});

it("measures the winner of a trial on a fresh target", async () => {
  const layout = layOutStream(findStreamKernel("update"), CPUS, 5_000_000);
  const candidates = candidateVariants(layout.kernel);
  const workload = await StreamWorkload.prepare(await openBench([layout]), layout, candidates[0]);
  const trials = await workload.tune(candidates, 0.01);
  expect(trials.map(({ variant }) => variant)).toEqual(candidates.map(({ name }) => name));
  await workload.run(0.001);
  await workload.verify();
});

it.each([16_384, 3_000_000])(
  "a throttled kernel of %d bytes never runs ahead of its rate, and its results stay right",
  async (bytes) => {
    const layout = layOutStream(findMix("2:1").kernel, CPUS, bytes);
    const bench = await openInlineBench([layout]);
    for (const variant of supportedVariants(layout.kernel).filter(({ prefetch }) => prefetch === "none")) {
      const workload = await StreamWorkload.prepare(bench, layout, variant);
      const [threads] = await takeTurns(bench.pool, [workload.turn(0.01, 1e8)]);
      expect(threads.reduce((sum, { work }) => sum + work, 0)).toBeLessThan(1.01e6);
      await workload.run(0);
      await workload.verify();
    }
  },
);
