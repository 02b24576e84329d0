import { describe, expect, it } from "vitest";
import { judge } from "../src/verdict/verdicts.ts";

const ONE_SECOND = { enabledNs: "1000000000", runningNs: "1000000000" };
const windowOf = (counts) => ({
  seconds: 1,
  counts: Object.entries(counts).map(([event, count]) => ({
    event,
    pmu: "box",
    cpu: 0,
    socket: 0,
    count: String(Math.round(count)),
    ...ONE_SECOND,
  })),
});
/** Four samples whose counts vary by 0.1%. */
const samplesOf = (counts, rest = {}) =>
  [0.999, 1, 1.001, 1].map((jitter) => ({
    ...windowOf(Object.fromEntries(Object.entries(counts).map(([event, count]) => [event, count * jitter]))),
    threads: [],
    expected: [],
    ...rest,
  }));
const term = (name, low, nominal, high) => ({ socket: 0, term: name, low, nominal, high });
const verdictOf = (quantity, formula, tolerance, rest) =>
  judge(
    { quantity, metric: { name: "mine", formula, measures: quantity, caveat: null }, tolerance, ...rest },
    "simulated",
  );

describe("a share", () => {
  /** Other programs write `background` lines per second, beside the kernel's million. */
  const readShare = (shares, background = 0) =>
    verdictOf("dram.readShare", "RD / (RD + WR)", 0.02, {
      idle: [0, 1].map(() => windowOf({ RD: 0, WR: background })),
      series: shares.map((share) => ({
        kernel: `${share} reads`,
        samples: samplesOf(
          { RD: 1e6 * share, WR: 1e6 * (1 - share) + background },
          { expected: [term("reads", share, share, share)] },
        ),
      })),
    });

  it("passes where it is right from one end to the other", () =>
    expect(readShare([0, 0.5, 0.75, 1])).toMatchObject({
      verdict: "pass",
      strength: "exact",
      slope: expect.closeTo(1, 6),
    }));

  it("does not pass on settings that lie close together", () =>
    expect(readShare([0.5, 0.6, 0.7, 0.8])).toMatchObject({
      verdict: "inconclusive",
      reason: expect.stringMatching(/Too few/),
    }));

  it("does not pass on its two ends alone", () => expect(readShare([0, 0.05, 0.95, 1]).verdict).toBe("inconclusive"));

  it("neither passes nor fails where the background is a tenth of the traffic", () =>
    expect(readShare([0, 0.5, 0.75, 1], 1e5).verdict).toBe("inconclusive"));
});

describe("misses in flight, beside a prefetcher that may double them", () => {
  /** The formula counts `seen` for each chain, and DRAM reads `lines` for each load. */
  const inFlight = (seen, lines) =>
    verdictOf("miss.inFlight", "OCCUPANCY / SECONDS / 1e6", 0.03, {
      crossChecks: lines && [{ name: "reads", formula: "RD * 64", measures: "dram.read", box: "imc" }],
      idle: [windowOf({ OCCUPANCY: 0, RD: 0 })],
      series: [1, 2, 4, 6].map((chains) => ({
        kernel: `${chains} chains`,
        samples: samplesOf(
          { OCCUPANCY: 1e6 * chains * seen, RD: 1e6 * (lines ?? 0) },
          {
            expected: [
              term("chains", 0.8 * chains, 0.875 * chains, 0.95 * chains),
              term("adjacent-line prefetch", 0, 0, 0.95 * chains),
            ],
            others: { "dram.read": 64e6 },
          },
        ),
      })),
    }).verdict;

  it("pass if they are the chase's own", () => expect([inFlight(0.9), inFlight(0.9, 2)]).toEqual(["pass", "pass"]));

  it("are inconclusive if prefetches could explain a higher count", () =>
    expect([inFlight(1.8), inFlight(1.8, 2)]).toEqual(["inconclusive", "inconclusive"]));

  it("fail if DRAM saw no prefetches, or they are more than any could explain", () =>
    expect([inFlight(1.8, 1), inFlight(2.2), inFlight(0.7)]).toEqual(["fail", "fail", "fail"]));
});

describe("misses in flight, where other programs add three during the kernels", () => {
  const beside = (idle) =>
    verdictOf("miss.inFlight", "OCCUPANCY / SECONDS / 1e6", 0.03, {
      idle: idle.map((level) => windowOf({ OCCUPANCY: 1e6 * level })),
      series: [2, 4, 8].map((chains) => ({
        kernel: `${chains} chains`,
        samples: samplesOf({ OCCUPANCY: 1e6 * (chains + 3) }, { expected: [term("chains", chains, chains, chains)] }),
      })),
    }).verdict;

  it("are inconclusive if the idle windows vary enough to explain that", () =>
    expect(beside([0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.4, 1.6, 1.8, 2])).toBe("inconclusive"));

  it("fail if the idle windows are steady and lower, even with one burst among them", () =>
    expect([beside(Array(10).fill(1)), beside([...Array(9).fill(1), 50])]).toEqual(["fail", "fail"]));
});

describe("relations", () => {
  const named = (formula) => ({ name: formula, formula });
  const FRACTION = { low: named("0"), high: named("1") };
  const related = (relations, hits, formula = "HITS / ALL") =>
    verdictOf("none", formula, 0.02, {
      relations,
      idle: [],
      series: Object.entries(hits).map(([condition, share]) => ({
        kernel: condition,
        condition,
        samples: samplesOf({ HITS: 1e6 * share, MISSES: 1e6 * Math.max(0, 1 - share), ALL: 1e6 }),
      })),
    });
  const ORDERED = { ...FRACTION, ordering: ["chase", "stream"] };

  it("hold without proving anything", () =>
    expect(related(ORDERED, { chase: 0.1, stream: 0.9 })).toMatchObject({
      verdict: "pass",
      strength: "relational",
      slope: null,
      reason: expect.stringMatching(/^It is higher under stream \(0.900\) than under chase \(0.100\).*no proof/),
    }));

  it.each([
    [{ chase: 0.9, stream: 0.1 }, "ordering"],
    [{ chase: 0.5, stream: 0.505 }, "ordering"],
    [{ chase: 0, stream: 0 }, "dead-counter"],
    [{ chase: 0.1, stream: 1.1 }, "out-of-bounds"],
  ])("%j fails as %s", (hits, kind) =>
    expect(related(ORDERED, hits)).toMatchObject({ verdict: "fail", cause: { kind } }),
  );

  it("leave the verdict open where a setting of the host would explain a broken ordering", () =>
    expect(related({ ...ORDERED, unless: "pages are closed" }, { chase: 0, stream: 0 })).toMatchObject({
      verdict: "inconclusive",
      cause: null,
      reason: expect.stringMatching(/does the same if pages are closed/),
    }));

  it("fall back to bounds where a kernel of the ordering did not run", () =>
    expect(related(ORDERED, { stream: 0.9 })).toMatchObject({
      verdict: "pass",
      strength: "bounds",
      reason: expect.stringMatching(/also takes chase, which did not run/),
    }));

  it("count an identity only if it could fail", () => {
    const sums = { ...FRACTION, equals: named("1 - MISSES / ALL") };
    expect([related(sums, { stream: 0.9 }), related(sums, { stream: 0.9 }, "(ALL - MISSES) / ALL")]).toMatchObject([
      { verdict: "pass", strength: "relational" },
      { verdict: "pass", strength: "bounds", reason: expect.stringMatching(/follows from the formulas/) },
    ]);
  });

  it("give no verdict where nothing could be compared", () =>
    expect(related({ ordering: ["chase", "stream"] }, { stream: 0.9 })).toMatchObject({
      verdict: "inconclusive",
      strength: null,
    }));
});
