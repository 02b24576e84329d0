import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith, referenceData } from "../../../test-support/files.js";
import { pmon, pmonJson } from "../../../test-support/pmon.js";
import { validateRuns } from "../../library/src/index.ts";

const HEADER = "run,kernel,seconds,load_bytes,store_bytes,event,box,count";

/** Each kernel is `[name, GB loaded, GB stored, { event: GB counted }]`. Two boxes share a count, and the repeats differ a little. */
function fileOf(kernels, repeats = 3) {
  const rows = kernels.flatMap(([kernel, loaded, stored, events], index) =>
    Array.from({ length: repeats }, (_, repeat) =>
      Object.entries(events).flatMap(([event, gigabytes]) =>
        ["M0", "M1"].map((box) =>
          [
            `${index}-${repeat}`,
            kernel,
            1,
            loaded * 1e9,
            stored * 1e9,
            event,
            box,
            Math.round((gigabytes * 1e9) / 128) + 1000 * repeat,
          ].join(),
        ),
      ),
    ).flat(),
  );
  return join(folderWith({ "runs.csv": `${[HEADER, ...rows].join("\n")}\n` }), "runs.csv");
}

const LOAD = ["load", 64, 0, { RD: 64, WR: 0 }];
const STORE = ["store", 0, 64, { RD: 64, WR: 64 }];

async function verdictOn(file, formula, measures = "dram.read", options = {}) {
  const { verdicts } = await validateRuns([file].flat(), { formulas: { mine: { formula, measures } }, ...options });
  return verdicts[0];
}

it("gives imported verdicts and a report, says that there is no intercept, and saves a run that gives them again", () => {
  const out = folderWith();
  const { verdicts, reportFile } = pmonJson(
    "validate",
    "--runs",
    fileOf([LOAD, STORE]),
    "--formula",
    "wr * 64",
    "--measures",
    "dram.write",
    "--out",
    out,
  );
  expect(verdicts).toMatchObject([
    {
      verdict: "pass",
      source: "imported",
      slope: expect.closeTo(1, 4),
      reason: expect.stringContaining("no intercept"),
    },
  ]);
  expect(readFileSync(reportFile, "utf8")).toMatch(/imported.*one recorded run.*<svg/s);
  expect(pmonJson("report", out, "--out", join(out, "again.html")).verdicts).toEqual(verdicts);
});

it("takes a fixed overhead out where the amounts differ", async () => {
  const file = fileOf([...[1, 2, 3, 4].map((size) => ["load", size, 0, { RD: size + 0.5 }]), STORE]);
  expect(await verdictOn(file, "RD * 64")).toMatchObject({
    verdict: "pass",
    slope: expect.closeTo(1, 4),
    reason: expect.stringContaining("Some kernel ran at about one amount"),
  });
});

it("lets an unknown processor evade write-allocate, and not one that is known never to", async () => {
  const file = fileOf([LOAD, ["store", 0, 64, { RD: 1 }]]);
  expect(await verdictOn(file, "RD * 64")).toMatchObject({
    verdict: "pass",
    reason: expect.stringContaining("taken for write-allocate evasion"),
  });
  expect(await verdictOn(file, "RD * 64", "dram.read", { platform: "clx" })).toMatchObject({
    verdict: "fail",
    cause: { kind: "partial" },
  });
});

it("knows the kernels that store to what they load, or past the caches", async () => {
  const file = fileOf([
    ["update_avx", 32, 32, { RD: 32 }],
    ["copy_mem_avx", 32, 32, { RD: 32 }],
    ["mine", 32, 32, { RD: 40 }],
    LOAD,
  ]);
  expect((await verdictOn(file, "RD * 64", "dram.read", { platform: "clx" })).verdict).toBe("pass");
});

it("passes nothing on single runs", async () =>
  expect(await verdictOn(fileOf([LOAD, STORE], 1), "RD * 64")).toMatchObject({
    verdict: "inconclusive",
    slope: null,
    reason: expect.stringContaining("Repeat it"),
  }));

it("does not take a total that leaves out the writes for write-allocate evasion", async () => {
  const file = fileOf([LOAD, STORE]);
  expect([
    await verdictOn(file, "RD * 64", "dram.total"),
    await verdictOn(file, "(RD + WR) * 64", "dram.total"),
  ]).toMatchObject([
    { verdict: "inconclusive", resolution: null, reason: expect.stringContaining("No kernel with writes") },
    { verdict: "pass" },
  ]);
});

it("does not take a run that lacks a box for a low count", async () => {
  const text = readFileSync(fileOf([LOAD, STORE]), "utf8").replace(/^0-1,.*RD,M1.*\n/m, "");
  const { verdict, kernels } = await verdictOn(join(folderWith({ "cut.csv": text }), "cut.csv"), "RD * 64");
  expect([verdict, kernels[0].points.length]).toEqual(["pass", 2]);
});

it("suspects the expectation where the iMC and the CHA agree", async () => {
  const both = (gigabytes) => ({ CAS_COUNT_RD: gigabytes, IMC_READS_COUNT_NORMAL: gigabytes });
  const file = fileOf([
    ["load", 100, 0, both(104)],
    ["store", 0, 100, both(104)],
  ]);
  expect(await verdictOn(file, "CAS_COUNT.RD * 64")).toMatchObject({ verdict: "inconclusive", suspect: "expectation" });
});

it.each([
  [[LOAD], ["--formula", "RD * 64"], /one kernel only \(load\).*at least two kernels/],
  [[LOAD, ["load_sse", 8, 0, { RD: 8 }]], ["--formula", "RD * 64"], /same mix/],
  [
    [STORE, ["update", 32, 32, { WR: 32 }]],
    ["--formula", "WR * 64"],
    /same mix of DRAM reads and writes \(store, update\)/,
  ],
  [[LOAD, STORE], ["--formula", "RDS * 64"], /no event "RDS". Did you mean "RD".*: RD, WR/],
  [[LOAD, STORE], ["--formula", "RD with:umask=3 * 64"], /uses with:/],
  [[LOAD, STORE], ["--formula", "RD * 64 / SECONDS"], /--unit GB\/s/],
  [[LOAD, STORE], ["--formula", "64 * SECONDS"], /counts nothing/],
  [[LOAD, STORE], ["--formula", "RD * 64", "--measures", "link.data"], /cannot test link.data/],
  [[LOAD, STORE], ["--formula", "RD * 64", "--backend", "model"], /--backend has no effect/],
  [[["clload", 8, 0, { RD: 64 }]], ["--formula", "RD * 64"], /not those of whole lines/],
])("bad input %# says what is needed", (kernels, args, message) =>
  expect(pmon(["validate", "--runs", fileOf(kernels), "--measures", "dram.read", ...args])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  }),
);

// Measured by the LIKWID team at RRZE.
const silicon = referenceData("silicon");

describe.skipIf(!silicon)("on real processors' counts", () => {
  const on = (file, ...args) =>
    verdictOn(
      [file].flat().map((name) => join(silicon, name)),
      ...args,
    );

  it.each([
    ["CAS_COUNT_RD", "dram.read"],
    ["CAS_COUNT_WR", "dram.write"],
  ])("the Xeon Gold 6248's %s * 64 passes for %s, and fails when it is 3 or 5 percent off", async (event, quantity) => {
    for (const platform of [undefined, "clx"]) {
      const verdicts = await Promise.all(
        [1, 0.95, 0.97, 1.03, 1.05].map((factor) =>
          on("xeon-gold-6248.csv", `${event} * 64 * ${factor}`, quantity, { platform }),
        ),
      );
      expect(verdicts.map(({ verdict }) => verdict)).toEqual(["pass", "fail", "fail", "fail", "fail"]);
      expect(Math.abs(verdicts[0].error)).toBeLessThan(0.005);
    }
  });

  it("likwid's own output joins the table, and names the processor whose rules hold", async () => {
    const { verdict, kernels } = await on(["xeon-gold-6248.csv", "xeon-gold-6248-copy.txt"], "CAS_COUNT_RD * 64");
    expect([verdict, ...kernels.map(({ allowed }) => allowed[0])]).toEqual([
      "pass",
      ...kernels.map(() => expect.closeTo(0.98, 6)),
    ]);
  });

  it("the EPYC 7451's read and write events are each half of the total, and their sum is right", async () => {
    const [from, to] = ["FROM", "TO"].map((way) => `DATA_${way}_LOCAL_DRAM_CHANNEL * 64`);
    const half = {
      verdict: "fail",
      cause: { kind: "half-of-total", text: expect.stringContaining("half of the total") },
    };
    expect([
      await on("epyc-7451.csv", from, "dram.read"),
      await on("epyc-7451.csv", to, "dram.write"),
      await on("epyc-7451.csv", `${from} + ${to}`, "dram.total"),
    ]).toMatchObject([half, half, { verdict: "pass" }]);
  });
});
