import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith, referenceData } from "../../../test-support/files.js";
import { LOAD, STORE, fileOf } from "../../../test-support/recorded-runs.js";
import { validateRuns } from "../src/index.ts";

async function verdictOn(file, formula, measures = "dram.read", options = {}) {
  const { verdicts } = await validateRuns([file].flat(), { formulas: { mine: { formula, measures } }, ...options });
  return verdicts[0];
}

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

it("fails a formula that is 3 or 5 percent off, and passes the right one", async () => {
  const file = fileOf([LOAD, STORE]);
  const outcomes = [];
  for (const factor of [1, 0.95, 0.97, 1.03, 1.05])
    outcomes.push((await verdictOn(file, `RD * 64 * ${factor}`)).verdict);
  expect(outcomes).toEqual(["pass", "fail", "fail", "fail", "fail"]);
});

it("recognises two events that each count half of the total, and passes their sum", async () => {
  const halves = (total) => ({ A: total / 2, B: total / 2 });
  const file = fileOf([
    ["load", 64, 0, halves(64)],
    ["store", 0, 64, halves(128)],
    ["copy", 32, 32, halves(96)],
  ]);
  const half = { verdict: "fail", cause: { kind: "half-of-total" } };
  expect([
    await verdictOn(file, "A * 64"),
    await verdictOn(file, "B * 64", "dram.write"),
    await verdictOn(file, "(A + B) * 64", "dram.total"),
  ]).toMatchObject([half, half, { verdict: "pass" }]);
});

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
