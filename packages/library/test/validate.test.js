import { describe, expect, it } from "vitest";
import { hostCan } from "../../../test-support/pmon.js";
import { validate } from "../src/index.ts";

const MiB = 2 ** 20;
const listOf = (texts, meaning) => texts.map((formula) => ({ name: formula, formula, ...meaning }));
const onModel = async (options) => (await validate({ backend: "model", ...options })).verdicts;

describe("on the model", () => {
  it("every built-in metric that it can count passes its test, at least 40 of them by more than bounds", async () => {
    const { verdicts, run } = await validate({ backend: "model", seconds: 0.1 });
    const tested = verdicts.filter(({ verdict }) => verdict !== "unsupported");
    expect(tested.filter(({ verdict }) => verdict !== "pass")).toEqual([]);
    for (const { reason } of verdicts.filter((verdict) => !tested.includes(verdict)))
      expect(reason).toMatch(/not modelled|no page faults|No kernel causes/);
    // The instances of a NODEx metric count once, and the identities between boxes not at all.
    const metricsOf = (...strengths) =>
      new Set(
        tested
          .filter(({ metric, strength }) => strengths.includes(strength) && !metric.includes(" = "))
          .map(({ metric }) => metric.replace(/NODE\d/, "NODEx")),
      );
    expect(metricsOf("exact").size).toBeGreaterThanOrEqual(30);
    expect(metricsOf("exact", "relational").size).toBeGreaterThanOrEqual(40);
    for (const { strength, reason } of tested) expect(/no proof/.test(reason), reason).toBe(strength !== "exact");
    expect(tested.map(({ metric }) => metric)).toEqual(
      expect.arrayContaining([
        ...["iMC.MEM_BW_READS", "CBo.AVG_TOR_DRD_REM_MISS_LATENCY", "QPI.DATA_FROM_QPI", "CBo.PCIE_DATA_BYTES"],
        ...["HA.READ_BYTES = iMC.MEM_BW_READS", "QPI.DATA_TO_QPI = QPI.DATA_FROM_QPI on the other sockets"],
      ]),
    );
    expect(new Set(verdicts.map(({ source }) => source))).toEqual(new Set(["simulated"]));
    expect(run.steps[0].warnings).toEqual([
      expect.stringMatching(/^QPI.DATA_FROM_QPI_TO_HA_OR_IIO is wrong as published/),
      expect.stringMatching(/^QPI.DATA_FROM_QPI_TO_LLC is wrong as published/),
    ]);
  });

  it("the tolerance decides about a formula that is 3% off", async () => {
    const formulas = listOf(["PCIE_READ_BYTES * 1.03"], { measures: "DMA.fromhost" });
    expect([await onModel({ formulas }), await onModel({ formulas, tolerance: 0.02 })]).toMatchObject([
      [{ verdict: "pass" }],
      [{ verdict: "fail", slope: expect.closeTo(1.03, 3) }],
    ]);
  });

  it("says how far off a formula is, and what would explain that", async () => {
    const slips = ["* 11 / 12", "* 15 / 16", "* 1.048576"].map((slip) => `CAS_COUNT.WR * 64 ${slip}`);
    const verdicts = await onModel({ formulas: listOf(slips, { measures: "dram.write" }), seconds: 0.1 });
    expect(verdicts.map(({ verdict }) => verdict)).toEqual(["fail", "fail", "fail"]);
    expect(verdicts.map(({ cause, reason }) => [cause.kind, reason.split(". ")[0]])).toEqual([
      ["missing-boxes", "8.3% low, as if 11 of 12 channels were counted"],
      ["missing-boxes", expect.stringMatching(/^6.[23]% low, as if 15 of 16 channels were counted$/)],
      ["unit-prefix", expect.stringMatching(/^4.[89]% high, as if MB were taken for MiB$/)],
    ]);
  });

  it("a set that fits the caches does not let half of a total pass", async () => {
    const formulas = listOf(["CAS_COUNT.WR * 64"], { measures: "dram.total" });
    expect(await onModel({ formulas, size: 4 * MiB, seconds: 0.05, budget: 0 })).toMatchObject([
      { verdict: "inconclusive", reason: expect.stringContaining("No kernel with reads") },
    ]);
  });

  it("a formula in another unit is converted, and a mix-up of MB and MiB is pointed out", async () => {
    const inUnit = (unit) => ({ formula: "PCIE_READ_BYTES / 1048576 / SECONDS", measures: "dma.fromHost", unit });
    const [right, mixedUp] = await onModel({ formulas: { right: inUnit("MiB/s"), mixedUp: inUnit("MB/s") } });
    expect(right).toMatchObject({
      verdict: "pass",
      slope: expect.closeTo(1, 3),
      reason: expect.not.stringContaining("MiB"),
    });
    expect(mixedUp.reason).toContain("as if MiB were taken for MB");
  });

  it("an inconclusive kernel is sampled again while there is budget, and no other is", async () => {
    const pointsWith = async (budget) => {
      const [{ kernels }] = await onModel({ metrics: ["link.data"], model: { noise: 10e9 }, seconds: 0.02, budget });
      return kernels.map(({ points }) => points.length);
    };
    expect(new Set(await pointsWith(0))).toEqual(new Set([10]));
    expect(Math.max(...(await pointsWith(1)))).toBeGreaterThan(10);
    expect((await onModel({ metrics: "dma.toHost", budget: 3600 }))[0].kernels[0].points).toHaveLength(10);
  });
});

it.skipIf(!hostCan("Software events"))(
  "this host's page-faults passes for page.faults, and twice it fails by a factor of 2",
  async () => {
    const { verdicts } = await validate({
      metrics: ["page-faults"],
      formulas: listOf(["page-faults * 2"], { measures: "page.faults" }),
    });
    expect(verdicts).toMatchObject([
      { metric: "page-faults", verdict: "pass" },
      {
        metric: "page-faults * 2",
        verdict: "fail",
        slope: expect.closeTo(2, 1),
        source: "measured",
        reason: expect.stringContaining("factor of 2."),
      },
    ]);
  },
);

it.each([
  [{ tolerance: 5 }, /^options.tolerance: .*above 0 and below 1/],
  [{ seconds: 0 }, /^options.seconds: /],
  [
    { formulas: { mine: { formula: "X", measures: "dram.raed" } } },
    /^options.formulas.mine.measures: .*Did you mean "dram.read"/,
  ],
  [{ formulas: [{ name: "mine", formula: "X", mesures: "dram.read" }] }, /Did you mean "measures"/],
  [{ backend: "modle" }, /Did you mean "model"/],
  [{ model: { seed: 2 } }, /need the backend "model"/],
  [{ backend: "model", model: { noise: -1 } }, /negative/],
])("refuses %j", async (options, message) => {
  await expect(validate(options)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});
