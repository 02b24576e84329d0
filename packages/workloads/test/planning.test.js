import { describe, expect, it } from "vitest";
import { chooseCpus, expectedStreamTraffic, findStreamKernel, layOutStream, threadSweep } from "../src/index.ts";
import { holdTournament } from "../src/stream/tournament.ts";

describe("placement", () => {
  // Sockets alternate, as on many Dell servers, and CPU n + 12 is the sibling of CPU n.
  const cpus = Array.from({ length: 24 }, (_, id) => ({ id, socket: id % 2, node: id % 2, core: id % 12 }));
  const topology = { cpus, allowedCpus: cpus.map(({ id }) => id) };
  const ids = (...args) => chooseCpus(...args).map(({ id }) => id);

  it("takes physical cores first, node by node", () => {
    expect(ids(topology, 14)).toEqual([0, 2, 4, 6, 8, 10, 1, 3, 5, 7, 9, 11, 12, 14]);
  });

  it("counts a sibling as a core where its partner is not allowed", () => {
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

describe("expected traffic", () => {
  const cpus = [{ socket: 0 }, { socket: 1 }];
  const total = (name, quantity, bound, cacheBytes = 0) => {
    const layout = layOutStream(findStreamKernel(name), cpus, 3 << 20);
    return expectedStreamTraffic(layout, cacheBytes, quantity, [{ work: 900 }, { work: 300 }]).reduce(
      (sum, term) => sum + term[bound],
      0,
    );
  };

  // With write-allocate, store moves 2, copy 1.5 and triad 4/3 times its program bytes.
  it.each([
    ["load", 1200, 0],
    ["store", 1200, 1200],
    ["store-nt", 0, 1200],
    ["copy", 1200, 600],
    ["copy-nt", 600, 600],
    ["triad", 1200, 400],
    ["triad-nt", 800, 400],
    ["update", 600, 600],
  ])("of 1200 program bytes of %s is %d read and %d written", (name, read, written) => {
    expect([total(name, "dram.read", "nominal"), total(name, "dram.write", "nominal")]).toEqual([read, written]);
  });

  it("allows for avoided write-allocates and for what the caches hold", () => {
    expect(total("copy", "dram.read", "low")).toBe(600);
    expect(total("load", "dram.read", "low", (3 << 20) / 4)).toBe(900);
  });

  it("falls on each thread's socket", () => {
    const terms = expectedStreamTraffic(layOutStream(findStreamKernel("load"), cpus, 4096), 0, "dram.read", [
      { work: 9 },
      { work: 3 },
    ]);
    expect(terms).toMatchObject([
      { socket: 0, nominal: 9 },
      { socket: 1, nominal: 3 },
    ]);
  });
});

it("a tournament finds the fastest candidate despite another's lucky trial", async () => {
  let trial = 0;
  const measure = (rate) => Promise.resolve(trial++ === 0 ? 1000 : rate);
  expect((await holdTournament([10, 14, 11, 15, 12, 13, 9], 1, measure)).winner).toBe(15);
});
