import { describe, expect, it } from "vitest";
import { loadedStep, sampleRun } from "../../../test-support/runs.js";
import { hardwareDifferences, socketCapacityOf } from "../src/index.ts";

function twoSockets(run = sampleRun()) {
  const cpus = [0, 1, 2, 3].map((id) => ({ id, socket: id >> 1, core: id, node: id >> 1 }));
  const nodes = [0, 1].map((id) => ({ id, cpus: [2 * id, 2 * id + 1], memoryBytes: 2 ** 33, distances: [] }));
  return { ...run, host: { ...run.host, topology: { ...run.host.topology, cpus, nodes } } };
}

describe("a socket's capacity", () => {
  // The chase adds about 0.5 GB/s to each point.
  const step = () =>
    loadedStep({
      1: [
        [0, 80],
        [99.5, 128],
        [199.75, 256],
      ],
      0.5: [
        [0, 80],
        [59.5, 128],
        [119.75, 256],
      ],
    });
  const capacityOf = (loaded = step()) => socketCapacityOf({ ...twoSockets(), steps: [loaded] }, 192);
  const about = (usable, readShare, latencyNs) => ({
    usable: expect.closeTo(usable * 1e9, -6),
    readShare,
    latencyNs: latencyNs && expect.closeTo(latencyNs, 3),
  });

  it.each([
    ["half of the server's, at the socket's own load", { bytesPerSecond: 62.5e9, readShare: 1 }, about(75, 1, 160)],
    ["between two read shares", { readShare: 0.75 }, about(60, 0.75)],
    [
      "the nearest curve's and no latency, for more writes than were measured",
      { bytesPerSecond: 1e9, readShare: 0.2 },
      about(45, 0.5),
    ],
    ["the lowest of any curve, where reads are not told from writes", { bytesPerSecond: 1e9 }, about(45, 0.5)],
    ["without a latency beyond the curve", { bytesPerSecond: 101e9, readShare: 1 }, about(75, 1)],
  ])("is %s", (_, load, expected) => expect(capacityOf().at(load)).toEqual(expected));

  const loading = (cpus, asked) => {
    const loaded = step();
    for (const { chase, injectors } of loaded.curves) {
      [chase.cpu, ...injectors.cpus] = cpus;
      injectors.pages = { ...injectors.pages, asked };
    }
    return loaded;
  };

  it("belongs to the one socket that loaded its own memory", () => {
    expect(capacityOf(loading([2, 3], 1)).sockets).toEqual([1]);
    expect(capacityOf(loading([2, 3], 1)).at({ readShare: 1 })).toEqual(about(150, 1));
  });

  it("is not known from remote or interleaved memory, or from one of a socket's SNC nodes", () => {
    expect(capacityOf(loading([0, 1], 1))).toBeUndefined();
    expect(capacityOf(loading([0, 1, 2, 3], "interleaved"))).toBeUndefined();
    const run = twoSockets();
    for (const cpu of run.host.topology.cpus) cpu.socket = 0;
    expect(socketCapacityOf({ ...run, steps: [loading([0, 1])] })).toBeUndefined();
    expect(socketCapacityOf({ ...run, steps: [loading([0, 1, 2, 3])] }).sockets).toEqual([0]);
  });
});

describe("a run's hardware", () => {
  const { host } = twoSockets();
  const withCpus = (count) => ({ topology: { ...host.topology, cpus: host.topology.cpus.slice(0, count) } });

  it.each([
    [{ processor: { ...host.processor, name: "Xeon Gold" } }, /^processor: Xeon .* there and Xeon Gold .* here$/],
    [{ memoryBytes: (31 / 32) * 2 ** 34 }, /^memory: 16 GiB there and 15.5 GiB here$/],
    [withCpus(3), /^cores: 4 there and 3 here$/],
    [
      { topology: { ...host.topology, nodes: [...host.topology.nodes, { id: 2 }] } },
      /^NUMA nodes: 2 there and 3 here$/,
    ],
    [{ virtual: true }, /^virtual machine: no there and yes here$/],
  ])("differs from %j", (change, text) =>
    expect(hardwareDifferences(host, { ...host, ...change }, false)).toEqual([expect.stringMatching(text)]),
  );

  it("is the same under another name and kernel, with a little less memory and a socket offline", () => {
    const changes = { name: "twin", kernel: "6.12", memoryBytes: 0.99 * 2 ** 34, ...withCpus(2) };
    expect(hardwareDifferences(host, { ...host, ...changes }, true)).toEqual([]);
  });
});
