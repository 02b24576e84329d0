// The evidence that the report draws for a verdict must agree with that verdict, whatever kind of test decided it.
import { expect, it } from "vitest";
import { folderWith } from "../test-support/files.js";
import { verdictsOnModel } from "../test-support/model.js";
import { pmon } from "../test-support/pmon.js";

const LOCAL_LATENCY = "AVG_TOR_DRD_LOC_MISS_LATENCY";
/** Each formula, the metric whose test it takes, and the side of its band on which it must lie. */
const CASES = [
  ["CAS_COUNT.RD * 64", "MEM_BW_READS", "inside"],
  ["CAS_COUNT.RD * 64 * 1.03", "MEM_BW_READS", "above"],
  ["CAS_COUNT.RD * 64 * 11 / 12", "MEM_BW_READS", "below"],
  ["CAS_COUNT.ALL * 64", "MEM_BW_READS", "above"],
  // Only the control has non-temporal stores.
  ["(CAS_COUNT.RD + TOR_INSERTS.OPCODE with:opc=WCiLF) * 64", "MEM_BW_READS", "above"],
  ["(LLC_VICTIMS.M_STATE + LLC_VICTIMS.E_STATE) * 64", "MEM_WB_BYTES", "above"],
  // In a remote update it counts on the memory's socket, and so nothing on the socket that evicts.
  ["CAS_COUNT.WR * 64", "MEM_WB_BYTES", "below"],
  ["iMC.PCT_RD_REQUESTS", "iMC.PCT_RD_REQUESTS", "inside"],
  ["RPQ_INSERTS / (RPQ_INSERTS + 2 * WPQ_INSERTS)", "iMC.PCT_RD_REQUESTS", "below"],
  ["MISSES_IN_FLIGHT", "MISSES_IN_FLIGHT", "inside"],
  ["MISSES_IN_FLIGHT / 2", "MISSES_IN_FLIGHT", "below"],
  [LOCAL_LATENCY, LOCAL_LATENCY, "inside"],
  // Its slopes are allowed, and only Little's law refutes it.
  [`${LOCAL_LATENCY} * 0.9`, LOCAL_LATENCY, "below"],
  [`${LOCAL_LATENCY} + 100`, LOCAL_LATENCY, "above"],
  ["ACT_COUNT / CAS_COUNT.ALL", "PCT_REQUESTS_PAGE_HIT", "below"],
];

function sideOf({ value, interval, allowed }) {
  const [low, high] = interval ?? [value, value];
  const [least, most] = [allowed[0] ?? -Infinity, allowed[1] ?? Infinity];
  if (value < low || value > high) return "outside its own interval";
  if (low >= least && high <= most) return "inside";
  return high < least ? "below" : low > most ? "above" : "astride";
}

it("on the model, a pass lies inside its band and a failure outside", async () => {
  const formulas = Object.fromEntries(CASES.map(([formula, like]) => [formula, { formula, like }]));
  const verdicts = await verdictsOnModel({ formulas, identities: false });
  const found = verdicts.map(({ metric, verdict, deviation }) => [metric, [verdict, sideOf(deviation)]]);
  expect(Object.fromEntries(found)).toEqual(
    Object.fromEntries(CASES.map(([formula, , side]) => [formula, [side === "inside" ? "pass" : "fail", side]])),
  );
  expect(new Set(verdicts.map(({ deviation }) => deviation.basis)).size).toBe(4);
}, 120_000);

it("so does traffic that was declared for a recording", () => {
  // 15,625,000 lines are 1 GB.
  const counts = [
    "15625000,,UNC_M_CAS_COUNT.RD,1000000000,100.00,,",
    "3125000,,UNC_M_CAS_COUNT.WR,1000000000,100.00,,",
  ];
  const cwd = folderWith({ "perf.csv": `${counts.join("\n")}\n` });
  const declared = ["dram.read=1GB", "dram.total=2GB", "dram.write=0"].flatMap((amount) => ["--expect", amount]);
  const { verdicts } = JSON.parse(
    pmon(["import", "perf.csv", "--platform", "snbep", "--json", ...declared], { cwd }).stdout,
  );
  expect(verdicts.map(({ verdict, deviation }) => [verdict, sideOf(deviation), deviation.value])).toEqual([
    ["pass", "inside", 0],
    ["fail", "below", expect.closeTo(1.2 / 2 - 1)],
    ["fail", "above", expect.closeTo(0.2 / 1.2)],
  ]);
});
