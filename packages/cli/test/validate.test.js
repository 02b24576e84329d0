import { spawn } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { hostCan, pmon, validateOnModel } from "../../../test-support/pmon.js";

const outcomes = (verdicts) => verdicts.map(({ metric, verdict }) => [metric, verdict]);

describe("on the model", () => {
  it("the corrected bandwidth, latency, link and DMA metrics pass, and the boxes agree", () => {
    const { status, verdicts } = validateOnModel();
    expect(verdicts.filter(({ verdict }) => verdict !== "pass")).toMatchObject([
      { quantity: "page.faults", verdict: "unsupported" },
    ]);
    expect(verdicts.map(({ metric }) => metric)).toEqual(
      expect.arrayContaining([
        ...[
          "iMC.MEM_BW_READS",
          "iMC.MEM_BW_WRITES",
          "CBo.AVG_TOR_DRD_REM_MISS_LATENCY",
          "QPI.DATA_FROM_QPI",
          "CBo.PCIE_DATA_BYTES",
        ],
        ...["HA.READ_BYTES = iMC.MEM_BW_READS", "QPI.DATA_TO_QPI = QPI.DATA_FROM_QPI on the other sockets"],
      ]),
    );
    expect([status, [...new Set(verdicts.map(({ source }) => source))]]).toEqual([0, ["simulated"]]);
  });

  it("the guide's remote latency fails, because its node filter has no effect", () => {
    const { status, stdout } = pmon(["validate", "--backend", "model", "AVG_TOR_DRD_REM_MISS_LATENCY.published"]);
    expect(stdout).toMatch(
      /^Simulated.*fail: CBo.AVG_TOR_DRD_REM_MISS_LATENCY.published.*node filter has no effect.*Residuals/s,
    );
    expect(status).toBe(1);
  });

  it("an event that it lacks is not modelled, and is never 0", () => {
    const { status, verdicts } = validateOnModel("--formula", "DIRECT2CORE.SUCCESS * 64", "--measures", "link.data");
    expect([status, verdicts]).toMatchObject([
      3,
      [{ verdict: "unsupported", slope: null, reason: expect.stringContaining("not modelled") }],
    ]);
  });

  it("the tolerance decides about a formula that is 3% off", () => {
    const verdictAt = (...more) =>
      validateOnModel("--formula", "PCIE_READ_BYTES * 1.03", "--measures", "DMA.fromhost", ...more).verdicts[0];
    expect([verdictAt(), verdictAt("--tolerance", "2%")]).toMatchObject([
      { verdict: "pass" },
      { verdict: "fail", slope: expect.closeTo(1.03, 3) },
    ]);
  });

  it("says how far off a formula is, and what would explain that", () => {
    const formulas = ["* 11 / 12", "* 15 / 16", "* 1.048576"].flatMap((slip) => [
      "--formula",
      `CAS_COUNT.WR * 64 ${slip}`,
    ]);
    const { status, verdicts } = validateOnModel(...formulas, "--measures", "dram.write", "--seconds", "0.1");
    expect([status, ...verdicts.map(({ cause, reason }) => [cause.kind, reason.split(". ")[0]])]).toEqual([
      1,
      ["missing-boxes", "8.3% low, as if 11 of 12 channels were counted"],
      ["missing-boxes", expect.stringMatching(/^6.[23]% low, as if 15 of 16 channels were counted$/)],
      ["unit-prefix", expect.stringMatching(/^4.[89]% high, as if MB were taken for MiB$/)],
    ]);
  });

  it("a set that fits the caches does not let half of a total pass", () => {
    const half = ["--formula", "CAS_COUNT.WR * 64", "--measures", "dram.total"];
    expect(validateOnModel(...half, "--size", "4MiB", "--budget", "0").verdicts).toMatchObject([
      { verdict: "inconclusive", reason: expect.stringContaining("No kernel with reads") },
    ]);
  });

  it("a formula in another unit is converted, and a mix-up of MB and MiB is pointed out", () => {
    const formula = ["--formula", "PCIE_READ_BYTES / 1048576 / SECONDS", "--measures", "dma.fromHost"];
    const [right, mixedUp] = ["MiB/s", "MB/s"].map((unit) => validateOnModel(...formula, "--unit", unit).verdicts[0]);
    expect(right).toMatchObject({
      verdict: "pass",
      slope: expect.closeTo(1, 3),
      reason: expect.not.stringContaining("MiB"),
    });
    expect(mixedUp.reason).toContain("as if MiB were taken for MB");
  });

  it("a latency is not judged on a chase that would hit the cache, and --strict does not let that pass", () => {
    const { status, verdicts } = validateOnModel("miss.latency", "dma.toHost", "--size", "16MB", "--strict");
    expect([status, verdicts[0].reason, verdicts[1].verdict]).toEqual([
      3,
      expect.stringContaining("would not always miss"),
      "pass",
    ]);
  });

  it("an inconclusive kernel is sampled again while there is budget, and no other is", () => {
    const pointsWith = (budget) => {
      const [{ kernels }] = validateOnModel(
        "link.data",
        "--noise",
        "10GB",
        "--seconds",
        "0.02",
        "--budget",
        budget,
      ).verdicts;
      return kernels.map(({ points }) => points.length);
    };
    expect(new Set(pointsWith("0"))).toEqual(new Set([10]));
    // A round takes under a second, and the next starts only if it fits.
    expect(Math.max(...pointsWith("10s"))).toBeGreaterThan(10);
    expect(validateOnModel("dma.toHost", "--budget", "1h").verdicts[0].kernels[0].points).toHaveLength(10);
  });

  it("a file of formulas gives JUnit XML in which names stay text", () => {
    const name = '<b> & "c"\u0001';
    const formulas = {
      right: { formula: "PCIE_DATA_BYTES", measures: "dma.toHost" },
      [name]: { formula: "PCIE_DATA_BYTES * 2", measures: "dma.toHost" },
      absent: { formula: "page-faults", measures: "page.faults" },
    };
    const folder = folderWith({ "mine.yaml": `\ufeff${JSON.stringify(formulas, null, 1).replaceAll("\n", "\r\n")}` });
    const { status } = validateOnModel(join(folder, "mine.yaml"), "--junit", join(folder, "out.xml"), "--out", folder);
    const xml = readFileSync(join(folder, "out.xml"), "utf8");
    expect([status, XMLValidator.validate(xml)]).toEqual([1, true]);
    expect(
      new XMLParser({ ignoreAttributes: false, attributeNamePrefix: "", htmlEntities: true }).parse(xml).testsuites
        .testsuite,
    ).toMatchObject({
      tests: "3",
      failures: "1",
      skipped: "1",
      testcase: [
        { name: "right", classname: "simulated.dma.toHost" },
        { name: '<b> & "c"\ufffd', failure: { type: "factor" } },
        { skipped: {} },
      ],
    });
    expect(readFileSync(join(folder, "report.html"), "utf8")).toContain("Everything in this report is simulated");
  });
});

describe.skipIf(!hostCan("Software events"))("with this host's real counters", () => {
  const validate = (...args) => {
    const { status, stdout } = pmon(["validate", "--json", ...args]);
    return { status, ...JSON.parse(stdout) };
  };

  it("page-faults passes for page.faults, and twice it fails by a factor of 2", () => {
    const { status, verdicts } = validate("page-faults", "--formula", "page-faults * 2", "--measures", "page.faults");
    expect([status, outcomes(verdicts)]).toEqual([
      1,
      [
        ["page-faults", "pass"],
        ["page-faults * 2", "fail"],
      ],
    ]);
    expect(verdicts[1]).toMatchObject({
      slope: expect.closeTo(2, 1),
      source: "measured",
      reason: expect.stringContaining("factor of 2."),
    });
  });

  it("a neighbour that faults, computes and writes does not make a correct formula fail", async () => {
    const folder = folderWith({}, "/var/tmp");
    const program = 'for (;;) require("fs").writeFileSync("busy", Buffer.alloc(8 << 20, 1), { flush: true })';
    const neighbour = spawn(process.execPath, ["-e", program], { cwd: folder, stdio: "ignore" });
    onTestFinished(() => neighbour.kill("SIGKILL"));
    await vi.waitFor(() => expect(readdirSync(folder)).toEqual(["busy"]), 60_000);
    expect(validate("page.faults", "--budget", "60").verdicts).toMatchObject([{ verdict: "pass" }]);
    const briefly = ["--seconds", "0.1", "--size", "64MiB", "--budget", "0"];
    const { verdicts } = validate("dma.toHost", "dma.fromHost", "--path", folder, ...briefly);
    expect(verdicts.map(({ verdict }) => verdict === "fail")).toEqual([false, false]);
  });
});
