import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith, referenceData } from "../../../test-support/files.js";
import { loadExperiment } from "../src/experiment/load.ts";
import { checkExperiment } from "../src/experiment/parse.ts";
import { planWithin } from "../src/experiment/plan.ts";
import { visitLoads } from "../src/measuring/knee.ts";
import { openMachine } from "../src/open-machine.ts";
import { sampleNodePairs } from "../src/steps/node-pairs.ts";
import { modelMachine } from "../src/simulation/model-machine.ts";

const [MiB, GiB] = [2 ** 20, 2 ** 30];

/** Two 96-core sockets of four nodes each, with two threads a core, and with every quantity countable. */
function largeServer() {
  const cpus = Array.from({ length: 384 }, (_, id) => ({
    id,
    core: id % 192,
    node: Math.floor((id % 192) / 24),
    socket: Math.floor((id % 192) / 96),
  }));
  const groups = (count, groupOf) =>
    Array.from({ length: count }, (_, group) => cpus.filter((cpu) => groupOf(cpu) === group).map(({ id }) => id));
  const nodes = groups(8, ({ node }) => node).map((own, id) => ({ id, cpus: own, distances: [] }));
  const caches = [
    ...groups(192, ({ core }) => core).map((own) => ({ level: 2, bytes: MiB, cpus: own })),
    ...groups(24, ({ core }) => core >> 3).map((own) => ({ level: 3, bytes: 32 * MiB, cpus: own })),
  ];
  const topology = {
    cpus,
    nodes,
    caches,
    allowedCpus: cpus.map(({ id }) => id),
    allowedNodes: nodes.map(({ id }) => id),
  };
  return { ...modelMachine(), source: "measured", topology, limits: [{ availableBytes: 700 * GiB, node: null }] };
}

/** The time if verdicts stay inconclusive. */
const totalOf = ({ plans }) => plans.reduce((sum, plan) => sum + plan.seconds + plan.reserveSeconds, 0);
const LIMITS = { quick: 90, characterize: 300 };

describe("on 384 CPUs and 8 nodes", () => {
  const plan = (budget, name = "characterize") => planWithin([loadExperiment(name)], budget, largeServer());

  it.each(Object.entries(LIMITS))("%s is planned at %d s or less, with every step", (name, limit) => {
    const planned = plan(Infinity, name);
    expect(totalOf(planned)).toBeLessThanOrEqual(limit);
    expect(planned.plans[0].steps.filter(({ skipped, refusal }) => skipped ?? refusal)).toEqual([]);
  });

  it("characterize fills most of a smaller budget, and refuses one that cannot be met", () => {
    expect(totalOf(plan(150))).toSatisfy((seconds) => seconds > 130 && seconds <= 150);
    expect(() => plan(10)).toThrow(/even with the shortest samples. Raise the budget/);
  });

  // Eight local pairs, and from each socket one within it, one across and one interleaved.
  it.each([
    [{}, 8 + 2 * 3],
    [{ allPairs: true }, 8 * 9],
    [{ cpuNodes: [0, 5] }, 2 * 9],
    [{ memNodes: [0, 1, 2, 3, 4] }, 8 * 5],
  ])("numa with %j measures %d pairs", (settings, pairs) => {
    const experiment = checkExperiment({ validate: false, steps: [{ measure: "numa", ...settings }] });
    expect(planWithin([experiment], Infinity, largeServer()).plans[0].steps[0].measurements).toHaveLength(pairs);
  });
});

const trees = referenceData("topologies");

it.skipIf(!trees).each(trees ? readdirSync(trees).filter((name) => name.includes(".tar.")) : ["the reference trees"])(
  "quick and characterize are planned within their limits on %s",
  async (archive) => {
    const folder = folderWith();
    execFileSync("tar", ["xf", join(trees, archive), "-C", folder]);
    for (const tree of readdirSync(folder)) {
      const machine = await openMachine({}, join(folder, tree));
      for (const [name, limit] of Object.entries(LIMITS))
        expect(
          totalOf(planWithin([loadExperiment(name)], Infinity, machine)),
          `${name} on ${tree}`,
        ).toBeLessThanOrEqual(limit);
    }
  },
  60_000,
);

describe("the sample of a NUMA matrix", () => {
  /** Two sockets of `perSocket` nodes, in which neighbours are nearer, and then a CXL node on each socket. */
  function sampleOf(perSocket, withCxl) {
    const ids = Array.from({ length: 2 * perSocket + (withCxl ? 2 : 0) }, (_, id) => id);
    const hasCpus = (id) => id < 2 * perSocket;
    const socketOf = (id) => (hasCpus(id) ? Math.floor(id / perSocket) : id % 2);
    const distance = (a, b) =>
      a === b
        ? 10
        : (socketOf(a) !== socketOf(b) ? 32 : a >> 1 === b >> 1 ? 11 : 12) + (hasCpus(a) && hasCpus(b) ? 0 : 40);
    const topology = {
      cpus: ids.filter(hasCpus).map((id) => ({ id, node: id, socket: socketOf(id) })),
      nodes: ids.map((id) => ({
        id,
        cpus: hasCpus(id) ? [id] : [],
        distances: ids.map((other) => distance(id, other)),
      })),
    };
    const cells = ids.filter(hasCpus).flatMap((row) => [...ids, "interleaved"].map((column) => [row, column]));
    const classOf = ([row, column]) => `${socketOf(row)}: ${column === "interleaved" ? column : distance(row, column)}`;
    return { cells, classOf, sample: sampleNodePairs(cells, topology) };
  }

  it("is the whole of a matrix of four nodes", () => {
    const { cells, sample } = sampleOf(2, false);
    expect(sample).toEqual(cells);
  });

  it("has every node of 34, and every class of distance from each socket, once", () => {
    const { cells, classOf, sample } = sampleOf(16, true);
    expect(sample.filter(([row, column]) => row === column)).toHaveLength(32);
    expect(new Set(sample.map(([, column]) => column)).size).toBe(35);
    expect(new Set(sample.map(classOf))).toEqual(new Set(cells.map(classOf)));
    // The distances 11, 12, 32, 52 and 72, and the interleave.
    expect(sample).toHaveLength(32 + 2 * 6);
  });
});

describe("the loads of a curve", () => {
  /** Each injector moves what the throttle allows, up to its own limit. Latency depends on their total, whose peak is 1. */
  async function trace(latencyAt, count, limits = [1]) {
    const points = [];
    await visitLoads(count, (offered) => {
      const rates = limits.map((limit) => Math.min(limit, (offered ?? Infinity) / limits.length));
      const load = rates.reduce((sum, rate) => sum + rate);
      points.push({ offered, load });
      return Promise.resolve({ injectorBytesPerSecond: rates, bytesPerSecond: load, nsPerLoad: latencyAt(load) });
    });
    return points;
  }

  /** The highest load at which straight lines between the points stay under a latency, as `pmon plan` would read it. */
  function loadWithin(ns, points, latencyAt) {
    const loads = points.map(({ load }) => load).sort((a, b) => a - b);
    const index = loads.findIndex((load) => latencyAt(load) > ns);
    const [from, to] = [loads[index - 1], loads[index]];
    return from + ((to - from) * (ns - latencyAt(from))) / (latencyAt(to) - latencyAt(from));
  }

  const EVEN = Array.from({ length: 383 }, () => 1 / 383);
  const UNEVEN = Array.from({ length: 384 }, (_, index) => (index % 4 === 0 ? 2.5 : 0.5) / 384);

  it.each([0.1, 0.3, 0.9])("fall mostly near a knee at %d", async (knee) => {
    const added = (await trace((load) => 100 + 200 / (1 + Math.exp(-50 * (load - knee))), 15)).slice(5);
    expect(added.filter(({ load }) => Math.abs(load - knee) < 0.13).length).toBeGreaterThanOrEqual(6);
  });

  // In an M/M/1 queue behind a fixed 90 ns, 90 + 10 / (1 - 0.99 load) reaches 200 ns at a load of 10 / 11 / 0.99.
  it.each([
    ["equal", EVEN],
    ["unequal", UNEVEN],
  ])("show where a queue doubles the latency, with hundreds of %s injectors", async (_, limits) => {
    const latencyAt = (load) => 90 + 10 / (1 - 0.99 * load);
    const found = loadWithin(200, await trace(latencyAt, 12, limits), latencyAt);
    expect(Math.abs(found - 10 / 11 / 0.99)).toBeLessThan(0.02);
  });

  it("are the fixed five without a budget, and end when they are too close to tell apart", async () => {
    expect((await trace(() => 100, 0)).map(({ offered }) => offered)).toEqual([null, 0, 0.02, 0.5, 0.8]);
    expect((await trace(() => 100, 1000)).length).toBeLessThan(100);
  });

  const published = referenceData("servers/mess-read-curves.tsv");

  it.skipIf(!published)("show where real servers' latency has risen by half", async () => {
    const rows = readFileSync(published, "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split("\t"));
    for (const name of new Set(rows.map(([cpu, memory]) => cpu + memory))) {
      const curve = rows
        .filter(([cpu, memory]) => cpu + memory === name)
        .map((row) => [Number(row[3]), Number(row[5])])
        .sort(([a], [b]) => a - b);
      const peak = curve.at(-1)[0];
      const latencyAt = (load) => {
        const index = curve.findIndex(([rate]) => rate >= Math.min(1, load) * peak);
        const [[low, lowNs], [high, highNs]] = [curve[Math.max(0, index - 1)], curve[index]];
        return high === low ? highNs : lowNs + ((highNs - lowNs) * (load * peak - low)) / (high - low);
      };
      const ns = 1.5 * curve[0][1];
      const known = loadWithin(
        ns,
        curve.map(([rate]) => ({ load: rate / peak })),
        latencyAt,
      );
      expect(Math.abs(loadWithin(ns, await trace(latencyAt, 20, EVEN), latencyAt) - known), name).toBeLessThan(0.02);
    }
  });
});
