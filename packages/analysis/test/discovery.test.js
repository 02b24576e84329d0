import fc from "fast-check";
import { expect, it } from "vitest";
import { operandOf, proposeFitting, proposeNearest } from "../src/index.ts";

/** Each kernel's bytes of DRAM reads for one byte of its work, as [least, most]. */
const READS = { load: [1, 1], copy: [1, 1], stream: [0.5, 0.5], update: [0.25, 0.25], cached: [0, 0] };

const kernelsOf = (ranges) =>
  Object.entries(ranges).map(([kernel, [low, high]]) => ({
    kernel,
    expected: high === 0 ? [] : [{ socket: null, term: "made", low, nominal: high, high }],
  }));

/** `bytes` are what the event sees under each kernel, in the order of READS, and `each` the bytes of one count. */
const event = (name, bytes, each = 64, rest = {}) => ({
  event: name,
  box: "box",
  rates: new Map(
    Object.keys(READS).flatMap((kernel, index) =>
      bytes[index] === null ? [] : [[kernel, { total: bytes[index] / each, bySocket: new Map() }]],
    ),
  ),
  ...rest,
});

const WHOLE = [1, 1, 0.5, 0.25, 0];
const problemOf = (events, ranges = READS) => ({
  quantity: "dram.read",
  kernels: kernelsOf(ranges),
  events,
  slack: 0.05,
});

/** The formulas of one event, of two and of three. */
const fitting = (events, limit = 100) =>
  [...proposeFitting(problemOf(events), limit, new Set())].map(({ proposals }) =>
    proposals.map(({ formula }) => formula),
  );

it.each([
  [64, "A * 64"],
  [32, "A * 32"],
  [8, "A * 8"],
  [4, "A * 4"],
  [64 / 9, "A * 64 / 9"],
])("an event of %d bytes gives %s", (each, formula) =>
  expect(fitting([event("A", WHOLE, each)])).toEqual([[formula], [], []]),
);

it("parts of the traffic are summed, each with its own coefficient", () => {
  const parts = [
    event("DEMAND", [1, 0.5, 0, 0.25, 0]),
    event("RFO", [0, 0.5, 0, 0, 0]),
    event("FLITS", [0, 0, 0.5, 0, 0], 8),
  ];
  expect(fitting(parts)).toEqual([[], [], ["(DEMAND + RFO) * 64 + FLITS * 8"]]);
});

it("no formula has a needless term, or one that only patches up an event that is a little low", () => {
  const small = event("SMALL", [0.08, 0.08, 0.04, 0.02, 0]);
  expect(fitting([event("A", WHOLE), event("B", WHOLE), small])).toEqual([["A * 64", "B * 64"], [], []]);
  expect(
    fitting([
      event(
        "LOW",
        WHOLE.map((bytes) => 0.92 * bytes),
      ),
      small,
    ]).flat(),
  ).toEqual([]);
});

it("an event that also counts under a control fits nowhere, and the nearest formula names the control", () => {
  const loads = event("LOADS", [1, 1, 0.5, 0.25, 1]);
  expect(fitting([loads]).flat()).toEqual([]);
  expect(proposeNearest(problemOf([loads]), 5)[0].miss).toMatch(/under cached, where none is expected/);
});

it("an event that was not counted under the kernels with traffic is not taken for a fit", () =>
  expect(fitting([event("A", [null, null, null, null, 0])]).flat()).toEqual([]));

it("an event that sees one channel of six is named with the coefficient that it would need", () =>
  expect(proposeNearest(problemOf([event("CHANNEL", WHOLE, 6 * 64)]), 5)).toMatchObject([
    { formula: "CHANNEL * 64", fittingCoefficient: expect.closeTo(384, 6) },
  ]));

it("two unit masks of one code are never summed, and the narrowest of those that fit stands for them", () => {
  const masked = (mask, share) =>
    event(
      `M${mask}`,
      WHOLE.map((bytes) => share * bytes),
      64,
      { scanned: { code: "5", mask } },
    );
  expect(fitting([masked(1, 0.5), masked(5, 0.5)]).flat()).toEqual([]);
  const [singles] = proposeFitting(problemOf([masked(3, 1), masked(7, 1), masked(11, 1)]), 100, new Set());
  expect(singles.proposals).toMatchObject([{ formula: "M3 * 64", otherMasks: 2 }]);
});

it("the memory controller comes before other boxes, and an event before its subevent", () => {
  const on = (box, name) => event(name, WHOLE, 64, { box });
  expect(fitting([on("uncore_ha", "READS"), on("uncore_imc", "CAS.RD_REG"), on("uncore_imc", "CAS.RD")])[0]).toEqual([
    "CAS.RD * 64",
    "CAS.RD_REG * 64",
    "READS * 64",
  ]);
});

it("beyond the limit, a warning says how many formulas fit", () => {
  const [singles] = proposeFitting(problemOf(["A", "B", "C"].map((name) => event(name, WHOLE))), 2, new Set());
  expect(singles.proposals).toHaveLength(2);
  expect(singles.warnings).toEqual([expect.stringMatching(/^3 formulas of 1 event .* 2 of them.*--limit/)]);
});

it("the two parts of any split of the traffic are found among events that count at random", () => {
  const shares = fc.array(fc.double({ min: 0.2, max: 0.8, noNaN: true }), { minLength: 4, maxLength: 4 });
  const noise = fc.array(fc.array(fc.double({ min: 0, max: 2, noNaN: true }), { minLength: 5, maxLength: 5 }));
  fc.assert(
    fc.property(shares, noise, (split, decoys) => {
      fc.pre(Math.max(...split) - Math.min(...split) > 0.15);
      const part = (name, shareOf) =>
        event(
          name,
          WHOLE.map((bytes, index) => bytes * shareOf(split[index] ?? 0)),
        );
      const events = [part("A", (share) => share), part("B", (share) => 1 - share)];
      const all = [...events, ...decoys.map((bytes, index) => event(`D${index}`, bytes))];
      expect(fitting(all, 1000)[1]).toContain("(A + B) * 64");
    }),
  );
});

it.each([
  ["page-faults", "page-faults"],
  ["uncore_imc/event=0x4,umask=0x3/", "uncore_imc/event=0x4,umask=0x3/"],
  ["DRAM reads (all)", '"DRAM reads (all)"'],
  ["A-B", '"A-B"'],
  ["64", '"64"'],
])("%s is written %s in a formula", (name, operand) => expect(operandOf(name)).toBe(operand));
