import { expect, it } from "vitest";
import { searchOn } from "../../../test-support/discovery.js";
import { undocumentedServer } from "./undocumented-server.js";

const SCAN = { scan: ["uncore_type_6"], seconds: 0.05 };
const ONE_SOCKET = { allowedCpus: [0, 1, 2, 3], allowedNodes: [0] };

/** Code 5 counts half of the reads for each of bits 0 and 1, and the writes for bit 2. Code 1 is a clock. */
function memoryController(code, mask, { reads, writes, ns }) {
  if (code === 5) return ((mask & 1) / 2 + (mask & 2) / 4) * reads + ((mask & 4) / 4) * writes;
  if (code === 9) return null;
  return code === 1 ? ns : 0;
}

const outcomes = ({ formulas }) => formulas.map(({ formula, verdict }) => [formula, verdict]);

it("a scan finds the code and the bits of its unit mask, on a box of two counters whose driver rejects a code", async () => {
  const machine = undocumentedServer(memoryController, { counters: 2 });
  const fractions = [];
  const found = await searchOn(machine, "dram.read", SCAN, ({ fraction }) => fractions.push(fraction));
  expect(outcomes(found)).toEqual([["uncore_type_6/event=0x5,umask=0x3/ * 64", "pass"]]);
  // Of the 256 pairs of code and mask, only those of the codes that count are all tried.
  expect(found.search.counted).toBeLessThan(60);
  expect(found.search.skipped).toBe(0);
  expect(machine.openCounters.size).toBe(0);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.at(-1)).toBeLessThan(1);
});

it("a box that only one socket has gives a formula whose verdict says so", async () => {
  const found = await searchOn(undocumentedServer(memoryController, { sockets: [0] }), "dram.write", SCAN);
  expect(found.formulas).toMatchObject([
    {
      formula: "uncore_type_6/event=0x5,umask=0x4/ * 64",
      verdict: "pass",
      reason: expect.stringMatching(/Socket 1 lacks/),
    },
  ]);
});

it("a count of store instructions is not offered for DRAM writes, although a validation alone would pass it", async () => {
  const storesRetired = (code, _, { stores }) => (code === 2 ? stores : 0);
  const found = await searchOn(undocumentedServer(storesRetired, { topology: ONE_SOCKET }), "dram.write", SCAN);
  expect(found.formulas).toMatchObject([
    {
      verdict: "inconclusive",
      reason: expect.stringMatching(/agrees with the validation's kernels/),
      notes: [expect.stringMatching(/store within the cache, where none is expected/)],
    },
  ]);
});

it("a budget that runs out is reported with the number of events left", async () => {
  const silent = () => 0;
  const found = await searchOn(undocumentedServer(silent), "dram.read", { ...SCAN, budget: 0.01 });
  expect(found).toMatchObject({ formulas: [], run: null });
  expect(found.search.skipped).toBeGreaterThan(0);
  expect(found.warnings).toEqual([
    expect.stringMatching(/^\d+ events could not be counted, such as cycles.*never had a counter/),
    expect.stringContaining(`The budget ran out with ${found.search.skipped} events`),
    expect.stringContaining("No event counted enough"),
  ]);
});

it.each([
  [{}, /None of the candidate events can be counted here.*--scan.*uncore_type_6/s],
  [{ scan: ["uncore_type_7"] }, /uncore_type_7.*uncore_type_6/s],
])("without a PMU to scan, the error names the one that there is", (options, message) =>
  expect(() =>
    searchOn(undocumentedServer(memoryController), "dram.read", {
      exclude: ["-clock", "faults", "switches", "migrations"],
      ...options,
    }),
  ).toThrow(message),
);
