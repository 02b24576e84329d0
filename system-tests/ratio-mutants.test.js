// Wrong versions of the shares, occupancies, link classes and relations, each with the cause that it should be given.
import { listMetrics } from "@pmon-bench/library";
import { beforeAll, expect, it } from "vitest";
import { verdictsOnModel } from "../test-support/model.js";

const tor = (mask, settings) => `TOR_INSERTS.${mask} with:{${settings}}`;
const perCycle = (occupancy) => `TOR_OCCUPANCY.${occupancy} / UBox.CLOCKTICKS`;

/** By the built-in metric whose test they take: the formula, its cause, a pattern for the explanation, and its unit. */
const MUTANTS = {
  "iMC.PCT_RD_REQUESTS": [
    ["(RPQ_INSERTS + WPQ_INSERTS) / RPQ_INSERTS", "inverted"],
    ["WPQ_INSERTS / (RPQ_INSERTS + WPQ_INSERTS)", "swapped", /share of writes/],
    ["RPQ_INSERTS / WPQ_INSERTS", "unknown"],
    ["iMC.PCT_RD_REQUESTS", "percent", /fraction where percent was declared/, "percent"],
    ["iMC.PCT_RD_REQUESTS * 100", "percent", /percent where a fraction was declared/],
    ["CAS_COUNT.RD_UNDERFILL / CAS_COUNT.ALL", "dead-counter", /stays at 0/],
    ["CAS_COUNT.RD / CAS_COUNT.RD_UNDERFILL", "dead-counter", /divisor/],
  ],
  "HA.PCT_WR_REQUESTS": [["HA.PCT_RD_REQUESTS", "swapped", /share of reads/]],
  LLC_DRD_RFO_MISS_TO_LOC_MEM: [
    ["LLC_DRD_RFO_MISS_TO_REM_MEM", "swapped", /remote share/],
    ["1 / LLC_DRD_RFO_MISS_TO_LOC_MEM", "inverted"],
    [`${tor("MISS_OPCODE", "opc=DRd")} / ${tor("NID_MISS_OPCODE", "opc=DRd,nid=0xF")}`, "filter"],
    [`${tor("NID_OPCODE", "opc=DRd,nid=my_node")} / ${tor("NID_OPCODE", "opc=DRd,nid=0xF")}`, "filter"],
  ],
  LLC_DRD_RFO_MISS_TO_REM_MEM: [
    [`${tor("NID_MISS_OPCODE", "opc=DRd,nid=other_nodes")} / ${tor("OPCODE", "opc=DRd")}`, "filter"],
    ["2 * LLC_DRD_RFO_MISS_TO_REM_MEM / (1 + LLC_DRD_RFO_MISS_TO_REM_MEM)"],
  ],
  LLC_DRD_MISS_PCT: [
    // Misses counted twice, and hits counted twice: both are right at each end.
    ["2 * LLC_DRD_MISS_PCT / (1 + LLC_DRD_MISS_PCT)"],
    ["LLC_DRD_MISS_PCT / (2 - LLC_DRD_MISS_PCT)"],
    [`${tor("NID_MISS_OPCODE", "opc=DRd,nid=my_node")} / ${tor("OPCODE", "opc=DRd")}`, "filter"],
    ["1 - LLC_DRD_MISS_PCT", "swapped", /hit ratio/],
    ["1 / LLC_DRD_MISS_PCT", "inverted"],
    [`TOR_INSERTS.MISS_ALL / ${tor("OPCODE", "opc=DRd")}`, "filter"],
  ],
  LLC_RFO_MISS_PCT: [
    [`${tor("MISS_OPCODE", "opc=DRd")} / ${tor("OPCODE", "opc=DRd")}`],
    [`${tor("NID_OPCODE", "opc=RFO,nid=0xF")} / ${tor("OPCODE", "opc=RFO")}`, "filter"],
  ],
  MISSES_IN_FLIGHT: [
    [perCycle("OPCODE with:opc=DRd"), "filter"],
    [perCycle("MISS_ALL"), "filter"],
    ["TOR_OCCUPANCY.MISS_OPCODE with:opc=DRd / CBo.CLOCKTICKS", "factor", /low by a factor of 8/],
  ],
  MEM_WB_BYTES: [
    ["CAS_COUNT.WR * 64", "extra-traffic", /non-temporal/],
    ["(LLC_VICTIMS.M_STATE + LLC_VICTIMS.E_STATE) * 64", "filter", /clean/],
  ],
  DRS_DataC_FROM_QPI_TO_NODE0: [
    ["DRS.AnyDataC * 64", "filter", /destination filter/],
    ["DRS_DataC_FROM_QPI_TO_NODE1", "filter", /destination filter/],
    ["DRS_WRITE_FROM_QPI_TO_NODE0", "swapped"],
  ],
  DRS_WB_FROM_QPI: [
    ["READ_DATA_FROM_QPI", "swapped"],
    ["DATA_FROM_QPI", "filter"],
  ],
  PCT_REQUESTS_PAGE_HIT: [
    ["1 / PCT_REQUESTS_PAGE_HIT", "out-of-bounds"],
    ["PCT_REQUESTS_PAGE_MISS", "identity"],
    ["PCT_REQUESTS_PAGE_HIT * 0.9", "identity"],
  ],
  QPI_LINK_UTIL: [
    ["1 - QPI_LINK_UTIL", "ordering"],
    ["QPI_LINK_UTIL * 100", "out-of-bounds"],
    ["RxL_FLITS_G2.NCB_DATA / QPI.CLOCKTICKS", "dead-counter"],
  ],
  AVG_TOR_DRDS_WHEN_NE: [["AVG_TOR_DRDS_WHEN_NE.published", "out-of-bounds"]],
  DRS_WbI_FROM_QPI: [["READ_DATA_FROM_QPI", "identity"]],
};

const mutants = Object.entries(MUTANTS).flatMap(([like, rows]) =>
  rows.map(([formula, kind, text = /./, unit]) => ({ formula, like, unit, kind, text })),
);
// The model has no Direct2Core, which the two formulas with a known fault need.
const exact = (await listMetrics({ platform: "snbep" })).filter(
  ({ strength, knownFault }) => strength === "exact" && !knownFault,
);
const scaled = exact.flatMap(({ name }) => {
  const like = name.replace("NODEx", "NODE1");
  return [0.9, 1.1].map((factor) => ({ formula: `${like} * ${factor}`, like }));
});
const inPercent = { formula: "100 * HA.PCT_WR_REQUESTS", like: "HA.PCT_WR_REQUESTS", unit: "%" };
const converted = [
  { formula: "100 * PCT_REQUESTS_PAGE_HIT", like: "PCT_REQUESTS_PAGE_HIT", unit: "percent" },
  { formula: "DRS_WbI_FROM_QPI / SECONDS / 1e9", like: "DRS_WbI_FROM_QPI", unit: "GB/s" },
];
const related = [
  { formula: "HA.PCT_RD_REQUESTS + iMC.PCT_WR_REQUESTS", relations: { equals: 1, under: ["copy"] } },
  { formula: "MEM_BW_READS", relations: { bounds: [0, "102.4e9 * SECONDS"], under: ["stream"] } },
  { formula: "MEM_BW_READS", relations: { bounds: ["-1 * SECONDS", "1e9 * SECONDS"], under: ["stream"] } },
];
const cases = [...mutants, ...scaled, inPercent, ...converted, ...related];
let verdicts;
const verdictOf = (entry) => verdicts.find(({ metric }) => metric === `f${cases.indexOf(entry)}`);

// One validation judges them all, so each kernel is set up once.
beforeAll(async () => {
  const named = cases.map(({ formula, like, relations, unit }, index) => [
    `f${index}`,
    { formula, like, relations, unit },
  ]);
  verdicts = await verdictsOnModel({ formulas: Object.fromEntries(named), seconds: 0.1 });
});

it.each(mutants)("$formula fails in place of $like", (mutant) => {
  const { verdict, cause, reason } = verdictOf(mutant);
  expect([verdict, cause?.kind], reason).toEqual(["fail", mutant.kind ?? expect.any(String)]);
  expect(cause.text).toMatch(mutant.text);
});

it("every metric with an exact test fails when it is 10% low or 10% high, the latencies too", () => {
  expect(exact.length).toBeGreaterThanOrEqual(30);
  const others = scaled.filter((entry) => verdictOf(entry).verdict !== "fail");
  expect(others.map((entry) => `${entry.formula}: ${verdictOf(entry).reason}`)).toEqual([]);
});

it("a local latency that is 10% low is caught by Little's law", () => {
  const low = scaled.find(({ formula }) => formula === "CBo.AVG_TOR_DRD_LOC_MISS_LATENCY * 0.9");
  expect(verdictOf(low)).toMatchObject({
    error: expect.closeTo(-0.1, 1),
    reason: expect.stringMatching(/Little's law/),
  });
});

it("a share in percent passes where it says so", () =>
  expect(verdictOf(inPercent)).toMatchObject({ verdict: "pass", strength: "exact", slope: expect.closeTo(1, 2) }));

it("a formula in another unit is converted to that of the metric whose relations it takes", () =>
  expect(converted.map(verdictOf)).toMatchObject(converted.map(() => ({ verdict: "pass", strength: "relational" }))));

it("a formula's own relations may be numbers and rates", () =>
  expect(related.map(verdictOf)).toMatchObject([
    { verdict: "pass", strength: "relational" },
    { verdict: "pass", strength: "bounds" },
    { verdict: "fail", cause: { kind: "out-of-bounds" } },
  ]));
