import { describe, expect, it } from "vitest";
import { loadExperiment } from "../src/experiment/load.ts";
import { planWithin } from "../src/experiment/plan.ts";
import { nextLoad } from "../src/measuring/knee.ts";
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

const totalOf = ({ plans }) => plans.reduce((sum, { seconds, reserveSeconds }) => sum + seconds + reserveSeconds, 0);

describe("characterize on 384 CPUs and 8 nodes", () => {
  const plan = (budget) => planWithin([loadExperiment("characterize")], budget, largeServer());

  it("is planned to take under 15 minutes, with every pair of nodes", () => {
    const planned = plan(Infinity);
    console.log(`Planned: ${Math.round(totalOf(planned))} s`);
    expect(totalOf(planned)).toBeLessThan(900);
    const { steps } = planned.plans[0];
    expect(steps.find(({ measure }) => measure === "numa").measurements).toHaveLength(8 * 9);
    expect(steps.filter(({ skipped }) => skipped)).toEqual([]);
  });

  it("fills most of a smaller budget, and refuses one that cannot be met", () => {
    expect(totalOf(plan(600))).toSatisfy((seconds) => seconds > 540 && seconds <= 600);
    expect(() => plan(30)).toThrow(/even with the shortest samples. Raise the budget/);
  });
});

describe("the next load of a curve", () => {
  function trace(latencyAt, count) {
    const pointAt = (offered) => ({ offered, achieved: offered, nsPerLoad: latencyAt(offered) });
    const points = [0, 0.02, 0.5, 0.8, 1].map(pointAt);
    while (points.length < count && nextLoad(points) !== undefined) points.push(pointAt(nextLoad(points)));
    return points.slice(5).map(({ offered }) => offered);
  }

  it.each([0.3, 0.9])("falls mostly near a knee at %d", (knee) => {
    const added = trace((load) => 100 + 200 / (1 + Math.exp(-50 * (load - knee))), 15);
    expect(added.filter((load) => Math.abs(load - knee) < 0.13).length).toBeGreaterThanOrEqual(6);
  });

  it("spreads over a flat curve, and ends when the points are too close to tell apart", () => {
    expect(trace(() => 100, 8).sort()).toEqual([0.14, 0.26, 0.65]);
    expect(trace(() => 100, 1000).length).toBeLessThan(100);
  });
});
