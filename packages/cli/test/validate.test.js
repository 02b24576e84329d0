import { readFileSync } from "node:fs";
import { join } from "node:path";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { jsonInProcess, pmonInProcess } from "../../../test-support/pmon.js";

const validateOnModel = (...args) => jsonInProcess(["validate", "--backend", "model", ...args]);

describe("on the model", () => {
  it("the guide's remote latency fails, because its node filter has no effect", async () => {
    const { status, stdout } = await pmonInProcess([
      "validate",
      "--backend",
      "model",
      "AVG_TOR_DRD_REM_MISS_LATENCY.published",
    ]);
    expect(stdout).toMatch(
      /^Simulated.*fail: CBo.AVG_TOR_DRD_REM_MISS_LATENCY.published.*node filter has no effect.*Residuals/s,
    );
    expect(status).toBe(1);
  });

  it("an event that it lacks is not modelled, and is never 0", async () => {
    const { status, verdicts } = await validateOnModel(
      "--formula",
      "DIRECT2CORE.SUCCESS * 64",
      "--measures",
      "link.data",
    );
    expect([status, verdicts]).toMatchObject([
      3,
      [{ verdict: "unsupported", slope: null, reason: expect.stringContaining("not modelled") }],
    ]);
  });

  it("a weaker test's pass is called by another word, in the terminal, in JUnit and in the report", async () => {
    const out = folderWith({});
    const junit = join(out, "verdicts.xml");
    const names = ["QPI_LINK_UTIL", "DRS_M_FROM_QPI"];
    const { status, stdout } = await pmonInProcess([
      "validate",
      "--backend",
      "model",
      ...names,
      "--junit",
      junit,
      "--out",
      out,
    ]);
    expect(stdout).toMatch(
      /consistent: QPI.QPI_LINK_UTIL\n.*no proof.*in bounds: QPI.DRS_M_FROM_QPI\n.*read 0 throughout/s,
    );
    expect(stdout).not.toMatch(/\bpass\b/);
    expect(readFileSync(junit, "utf8").match(/classname="[^"]*"/g)).toEqual([
      'classname="simulated.relational"',
      'classname="simulated.bounds"',
    ]);
    const badges = readFileSync(join(out, "report.html"), "utf8").match(/(?<=class="badge )[^"]+/g);
    expect([status, new Set(badges)]).toEqual([0, new Set(["consistent", "in-bounds"])]);
  });

  it("a metric without a test is unsupported, with the reason", async () => {
    expect(await validateOnModel("INGRESS_REJ_V_INS")).toMatchObject({
      status: 3,
      verdicts: [
        { verdict: "unsupported", strength: null, reason: expect.stringMatching(/No kernel causes rejections/) },
      ],
    });
  });

  it("takes a formula's quantity, unit and tolerance from its flags, and gives 0 only if it passes", async () => {
    const formula = ["--formula", "PCIE_READ_BYTES * 1.03 / 1024", "--measures", "DMA.fromhost", "--unit", "KiB"];
    expect([await validateOnModel(...formula), await validateOnModel(...formula, "--tolerance", "2%")]).toMatchObject([
      { status: 0, verdicts: [{ verdict: "pass" }] },
      { status: 1, verdicts: [{ verdict: "fail" }] },
    ]);
  });

  it("gives 0 if some verdicts pass and others are unsupported, and records the model's options", async () => {
    const flags = [
      "--seed",
      "7",
      "--noise",
      "2MB/s",
      "--fault",
      "dead-link",
      "--traffic-rules",
      "icx",
      "--budget",
      "0",
      "--seconds",
      "0.1",
    ];
    const { status, verdicts, runFile } = await validateOnModel(
      "dma.fromHost",
      "page.faults",
      ...flags,
      "--out",
      folderWith(),
    );
    expect([status, ...verdicts.map(({ verdict }) => verdict)]).toEqual([0, "pass", "unsupported"]);
    expect(JSON.parse(readFileSync(runFile, "utf8"))).toMatchObject({
      simulation: { seed: 7, noise: 2e6, faults: ["dead-link"], trafficRules: "icx" },
      experiments: [{ definition: { steps: [{ budget: 0, seconds: 0.1 }] } }],
    });
  });

  it("a latency is not judged on a chase that would hit the cache, and --strict does not let that pass", async () => {
    const { status, verdicts } = await validateOnModel("miss.latency", "dma.toHost", "--size", "16MB", "--strict");
    expect([status, verdicts[0].reason, verdicts[1].verdict]).toEqual([
      3,
      expect.stringContaining("would not always miss"),
      "pass",
    ]);
  });

  it("a file of formulas gives JUnit XML in which names stay text", async () => {
    const name = '<b> & "c"\u0001';
    const formulas = {
      right: { formula: "PCIE_DATA_BYTES", measures: "dma.toHost" },
      [name]: { formula: "PCIE_DATA_BYTES * 2", measures: "dma.toHost" },
      absent: { formula: "page-faults", measures: "page.faults" },
    };
    const folder = folderWith({ "mine.yaml": `\ufeff${JSON.stringify(formulas, null, 1).replaceAll("\n", "\r\n")}` });
    const { status } = await validateOnModel(
      join(folder, "mine.yaml"),
      "--junit",
      join(folder, "out.xml"),
      "--out",
      folder,
    );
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
