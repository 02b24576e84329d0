import { describe, expect, it } from "vitest";
import { answerQuestion, capacityCurvesOf, describeAnswer, workloadOf } from "../src/index.ts";
import { loadedStep, sampleRun } from "../../../test-support/runs.js";

const G = 1e9;
const exact = (value, spread = 0) => ({ value, low: value * (1 - spread), high: value * (1 + spread) });
const curve = (readShare, points, spread) => ({
  readShare,
  points: points.map(([rate, ns]) => ({ bytesPerSecond: exact(rate * G), ns: exact(ns, spread) })),
});
const READS = [
  [0, 100],
  [40, 100],
  [80, 140],
  [100, 300],
];
const CURVES = [
  curve(1, READS),
  curve(0.5, [
    [0, 100],
    [20, 100],
    [60, 180],
  ]),
];
const ask = (question, curves = CURVES) => answerQuestion(curves, { readShare: 1, ...question });

describe("usable bandwidth", () => {
  it.each([
    [{ latencyNs: 120 }, 60, "latency"],
    [{ latencyNs: 220 }, 90, "latency"],
    [{ latencyNs: 120, readShare: 0.5 }, 30, "latency"],
    [{ latencyNs: 120, readShare: 0.75 }, 45, "latency"],
    [{ latencyNs: 120, readShare: 0.6 }, 36, "latency"],
    [{ latencyNs: 5000 }, 100, "measured"],
    [{}, 100, "measured"],
    [{ latencyNs: 99 }, 0, "idle latency"],
  ])("for %j is %d GB/s", (question, rate, limit) => {
    expect(ask(question)).toMatchObject({ usable: { value: expect.closeTo(rate * G, -3) }, limit });
  });

  it("of a queue, whose latency is 80 / (1 - load), is within 1% of the formula's", () => {
    const queue = curve(
      1,
      Array.from({ length: 20 }, (_, step) => [5 * step, 80 / (1 - step / 20)]),
    );
    for (const latencyNs of [90, 150, 333])
      expect(ask({ latencyNs }, [queue]).usable.value / (100 * G * (1 - 80 / latencyNs))).toBeCloseTo(1, 1.7);
  });

  it("has the range that the samples give", () => {
    const { low, high } = ask({ latencyNs: 132 }, [curve(1, READS, 0.1)]).usable;
    // The slow samples run from 110 ns at 40 GB/s to 154 at 80, and the fast ones from 126 at 80 to 270 at 100.
    expect([low, high]).toEqual([expect.closeTo(60 * G, -3), expect.closeTo((80 + 20 / 24) * G, -3)]);
  });

  it("ends at the first crossing, and at the peak of a curve that turns back", () => {
    expect(
      ask({ latencyNs: 150 }, [
        curve(1, [
          [0, 100],
          [10, 200],
          [50, 120],
        ]),
      ]).usable.value,
    ).toBe(5 * G);
    expect(ask({ latencyNs: 350 }, [curve(1, [...READS, [90, 400]])]).usable.value).toBe(100 * G);
  });

  it("is refused outside the measured read shares", () =>
    expect(ask({ readShare: 0.3 }).refusal).toMatch(/30% lies outside.*50%, 100%/));
});

describe("a workload", () => {
  it("has its headroom, instances, servers and years", () => {
    expect(ask({ latencyNs: 120, demand: 15 * G, totalDemand: 135 * G, growth: 1 })).toMatchObject({
      headroom: { value: 45 * G },
      latencyNsAtDemand: 100,
      instances: { value: 4 },
      servers: { value: 3 },
      years: { value: 2 },
    });
  });

  it("is never split between servers", () => {
    expect(ask({ latencyNs: 120, demand: 35 * G, totalDemand: 350 * G }).servers.value).toBe(10);
    expect(ask({ latencyNs: 120, totalDemand: 350 * G }).servers.value).toBe(6);
  });

  it("gets no latency beyond the curve, and no servers if it fits on none", () => {
    const answer = ask({ demand: 101 * G, totalDemand: 202 * G, growth: 0.1 });
    expect(answer).toMatchObject({ latencyNsAtDemand: null, servers: { value: null }, years: { value: 0 } });
    expect(describeAnswer(answer).join()).not.toMatch(/NaN|Infinity|null/);
    expect(ask({ demand: 90 * G }).latencyNsAtDemand).toBe(220);
  });

  it("is a recording's percentile by time, with the mix of its busy part", () => {
    const line = (name, values) => ({ name, socket: 0, unit: "bytes/s", values });
    const recording = {
      seconds: 20,
      timeline: {
        ends: [17, 18, 19, 20],
        series: [line("dram.read", [10, 30, null, 60]), line("dram.write", [0, 10, 5, 60])],
      },
    };
    expect([50, 93, 100].map((percent) => workloadOf(recording, percent).demand)).toEqual([10, 40, 120]);
    expect(workloadOf(recording, 93).readShare).toBe(90 / 160);
  });
});

it("a run's curves hold the chase's own lines, and leave out those in the caches", () => {
  const run = {
    ...sampleRun(),
    steps: [
      loadedStep({
        1: [
          [0, 64],
          [9, 128],
        ],
      }),
    ],
  };
  expect(
    capacityCurvesOf(run).curves[0].points.map(({ bytesPerSecond, ns }) => [bytesPerSecond.value, ns.value]),
  ).toEqual([
    [G, 64],
    [9.5 * G, 128],
  ]);
  run.steps[0].curves[0].injectors.sizeBytes = 1 << 20;
  expect(capacityCurvesOf(run).curves).toEqual([]);
});
