import { describe, expect, it } from "vitest";
import { STORE_WORD, findDmaKernel, findMix, findStreamKernel, layOutChase, layOutStream } from "../src/index.ts";
import { chaseTraffic, dmaTraffic, streamTraffic } from "../src/traffic/kernel-traffic.ts";

const MiB = 2 ** 20;
// Two sockets of two sub-NUMA nodes, with one CPU on each. Node 4 has only memory, and is nearest to socket 1.
const cpus = [0, 1, 2, 3].map((id) => ({ id, node: id, socket: id >> 1 }));
const nodes = [...cpus.map(({ id }) => ({ id, cpus: [id] })), { id: 4, cpus: [], distances: [24, 24, 14, 14, 10] }];
const PLAIN = { writeAllocate: "always", adjacentLine: false, directoryWrites: false, ddio: false };
// Too small to hold anything that matters.
const ONE_LINE = [{ bytes: 64, cpus: [0] }];
const server = (rules, caches = ONE_LINE) => ({ topology: { cpus, nodes, caches }, rules: { ...PLAIN, ...rules } });
const on = (...ids) => ids.map((node) => ({ node, share: 1 / ids.length }));

/** Of 1200 program bytes by CPU 0. */
function trafficOf(kernel, homes = on(0), rules = {}, caches) {
  const layout = layOutStream(typeof kernel === "string" ? findStreamKernel(kernel) : kernel, [cpus[0]], 3 * MiB);
  return streamTraffic(layout, [homes], [{ work: 1200 }], server(rules, caches));
}

/** The least, usual and most on each socket. */
function bySocket(terms = []) {
  const totals = {};
  for (const { socket, low, nominal, high } of terms)
    totals[socket] = [low, nominal, high].map((bytes, index) => Math.round(bytes + (totals[socket]?.[index] ?? 0)));
  return totals;
}
const exact = (bytes) => [bytes, bytes, bytes];
const usual = (terms) => bySocket(terms)[0]?.[1] ?? 0;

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
])("1200 program bytes of %s are %d read and %d written", (name, read, written) => {
  const traffic = trafficOf(name);
  expect(["dram.read", "dram.write", "dram.total"].map((quantity) => usual(traffic[quantity]))).toEqual([
    read,
    written,
    read + written,
  ]);
});

it.each([
  ["reads", 1200],
  ["3:1", 900],
  ["2:1", 800],
  ["1:1", 600],
  ["2:1-nt", 800],
  ["1:1-nt", 600],
])("the mix %s reads %d bytes of 1200, even where write-allocate is avoided", (name, read) => {
  const { mix, kernel } = findMix(name);
  expect(usual(trafficOf(kernel, on(0), { writeAllocate: "seldom" })["dram.read"])).toBe(read);
  expect(1200 * mix.readShare).toBeCloseTo(read);
});

it.each([
  ["always", exact(1200)],
  ["sometimes", [600, 1200, 1200]],
  ["seldom", [600, 600, 1200]],
])("where a store %s reads its line, copy reads %j", (writeAllocate, range) => {
  expect(bySocket(trafficOf("copy", on(0), { writeAllocate })["dram.read"])).toEqual({ 0: range });
});

it("a store to a part of a line reads it on every processor", () =>
  expect(bySocket(trafficOf(STORE_WORD, on(0), { writeAllocate: "seldom" })["dram.read"])).toEqual({ 0: exact(1200) }));

it("with four sockets, the two ends of a transfer are exact and the others may pass it on", () => {
  const four = cpus.map(({ id }) => ({ id, node: id, socket: id }));
  const layout = layOutStream(findStreamKernel("load"), [four[0]], 3 * MiB);
  const topology = { cpus: four, nodes, caches: ONE_LINE };
  expect(bySocket(streamTraffic(layout, [on(1)], [{ work: 1200 }], { topology, rules: PLAIN })["link.data"])).toEqual({
    0: exact(1200),
    2: [0, 0, 1200],
    3: [0, 0, 1200],
  });
});

it("allows for what the caches hold, and expects nothing of a set that lies well within them", () => {
  const reads = (bytes) => bySocket(trafficOf("load", on(0), {}, [{ bytes, cpus: [0] }])["dram.read"])[0];
  expect([reads(0.75 * MiB), reads(48 * MiB)]).toEqual([
    [900, 1200, 1200],
    [0, 0, 120],
  ]);
});

it("does not take a system that claims no caches for one without any", () =>
  expect(bySocket(trafficOf("load", on(0), {}, [])["dram.read"])[0]).toEqual([0, 0, 120]));

describe("remote memory", () => {
  it("is read and written at its own socket, with data on the link in both directions", () => {
    const traffic = trafficOf("copy", on(2));
    expect(bySocket(traffic["dram.read"])).toEqual({ 1: exact(1200) });
    expect(bySocket(traffic["dram.write"])).toEqual({ 1: exact(600) });
    expect(bySocket(traffic["remote.read"])).toEqual({ 0: exact(1200) });
    expect(bySocket(traffic["link.data"])).toEqual({ 0: exact(1200), 1: exact(600) });
  });

  it("crosses no link between the sub-NUMA nodes of one socket", () => {
    const traffic = trafficOf("copy", on(1));
    expect(Object.keys(traffic).filter((name) => /^(link|remote)\./.test(name))).toEqual([]);
    expect([bySocket(traffic["local.read"]), bySocket(traffic["local.write"])]).toEqual([
      { 0: exact(1200) },
      { 0: exact(600) },
    ]);
  });

  it("sends read responses to the requester and written data to the home, and is written back by the requester's LLC", () => {
    const traffic = trafficOf("copy", on(2));
    const names = ["link.read", "link.write", "remote.write", "llc.writeback", "local.read"];
    expect(names.map((name) => bySocket(traffic[name]))).toEqual([
      { 0: exact(1200) },
      { 1: exact(600) },
      { 0: exact(600) },
      { 0: exact(600) },
      {},
    ]);
  });

  it("causes no write-back with non-temporal stores", () => {
    const traffic = trafficOf("store-nt", on(2));
    expect([traffic["llc.writeback"], bySocket(traffic["link.write"])]).toEqual([undefined, { 1: exact(1200) }]);
  });

  it("is half of an interleaved buffer", () => {
    const traffic = trafficOf("load", on(0, 1, 2, 3));
    expect([bySocket(traffic["dram.read"]), bySocket(traffic["link.data"])]).toEqual([
      { 0: exact(600), 1: exact(600) },
      { 0: exact(600) },
    ]);
  });

  it("without CPUs crosses the link to its socket, and need not reach that socket's DRAM", () => {
    const traffic = trafficOf("load", on(4));
    expect([bySocket(traffic["dram.read"]), bySocket(traffic["link.data"])]).toEqual([
      { 1: [0, 0, 1200] },
      { 0: exact(1200) },
    ]);
  });

  it("may be rewritten when it is read, where it holds a directory", () => {
    const writes = (node) => bySocket(trafficOf("load", on(node), { directoryWrites: true })["dram.write"]);
    expect([writes(2), writes(0)]).toEqual([{ 1: [0, 0, 1200] }, {}]);
  });
});

it("a chase reads a line for each load, and perhaps its neighbour and a page table's", () => {
  const reads = (mode, hugeShare, rules) =>
    bySocket(
      chaseTraffic(layOutChase(cpus[0], MiB, mode, 1), [on(0)], { work: 10 }, { hugeShare }, server(rules))[
        "dram.read"
      ],
    )[0];
  expect(reads("random", 1, {})).toEqual(exact(640));
  expect(reads("tlb-friendly", 0, { adjacentLine: true })).toEqual([640, 640, 1280]);
  expect(reads("random", 0, { adjacentLine: true })).toEqual([640, 640, 1920]);
});

it("DMA falls on the device's socket, and on the buffer's DRAM unless DDIO keeps it cached", () => {
  const traffic = (name, rules) =>
    dmaTraffic(findDmaKernel(name), { socket: 1, homes: on(0), units: 100 }, 1, server(rules));
  const toHost = traffic("dma-to-host", {});
  expect(["dma.toHost", "dram.write", "link.data", "dma.fromHost"].map((name) => bySocket(toHost[name]))).toEqual([
    { 1: exact(100) },
    { 0: exact(100) },
    { 0: exact(100) },
    {},
  ]);
  const fromHost = traffic("dma-from-host", { ddio: true });
  expect(["dram.read", "link.data"].map((name) => bySocket(fromHost[name]))).toEqual([
    { 0: [0, 100, 100] },
    { 1: exact(100) },
  ]);
});

it("DMA by a device whose socket is not known may cross a link", () => {
  const traffic = dmaTraffic(findDmaKernel("dma-to-host"), { socket: null, homes: on(0), units: 100 }, 1, server());
  expect([bySocket(traffic["dma.toHost"]), bySocket(traffic["link.data"])]).toEqual([
    { null: exact(100) },
    { null: [0, 0, 100] },
  ]);
});
