import { expect, it } from "vitest";
import { modelWithoutMetrics, searchOn, searchWithoutRightEvents } from "../../../test-support/discovery.js";

/** What Intel's guide gives for each quantity, and then the other events that it defines to count the same lines. */
const RIGHT = {
  "dram.read": ["iMC.CAS_COUNT.RD * 64", /^(iMC\.(CAS_COUNT\.RD_REG|RPQ_INSERTS)|HA\.REQUESTS\.READS) \* 64$/],
  "dram.write": [
    "iMC.CAS_COUNT.WR * 64",
    /^(iMC\.(CAS_COUNT\.WR_WMM|WPQ_INSERTS)|HA\.(REQUESTS\.WRITES|IMC_WRITES\.(FULL|ALL))) \* 64$/,
  ],
  "link.data": [
    "QPI.TxL_FLITS_G0.DATA * 8",
    /^QPI\.([TR]xL_FLITS_(G0\.DATA \* 8|G1\.DRS(_DATA \* 8|_NONDATA \* 64| \* 64 \/ 9))|DRS\.AnyResp(9flits)? \* 64)$/,
  ],
  "dma.toHost": ["CBo.TOR_INSERTS.OPCODE with:{opc=PCIItoM} * 64", /^$/],
};

it.each(Object.entries(RIGHT))(
  "without the catalogue's metrics, the model gives right formulas for %s",
  async (quantity, [best, others]) => {
    const { formulas, search, run, source } = await searchOn(modelWithoutMetrics(), quantity, { seconds: 0.1 });
    expect(formulas[0]).toMatchObject({
      formula: best,
      verdict: "pass",
      slope: expect.closeTo(1, 2),
      distinction: null,
    });
    for (const other of formulas.slice(1))
      expect(other).toMatchObject({
        formula: expect.stringMatching(others),
        verdict: "pass",
        distinction: expect.any(String),
      });
    expect([source, run.source]).toEqual(["simulated", "simulated"]);
    const checks = run.steps.flatMap((step) => step.checks);
    const validated = checks.flatMap(({ series }) => series.map(({ kernel }) => kernel));
    expect(validated.filter((kernel) => search.kernels.includes(kernel))).toEqual([]);
  },
);

it("without the events for link data, no sum of the cores' requests passes for it, and the nearest says why", async () => {
  const nearest = await searchWithoutRightEvents({ quantity: "link.data", model: {} });
  expect(nearest.length).toBeGreaterThan(0);
  expect(nearest.filter(({ verdict }) => verdict === "pass")).toEqual([]);
});

it("remote reads are the sum of two requests, with their filters, and cache hits are left out", async () => {
  const { formulas } = await searchOn(modelWithoutMetrics(), "remote.read", {
    events: ["opc=DRd", "opc=RFO"],
    seconds: 0.1,
  });
  expect(
    formulas.map(({ terms }) => terms.map(({ event, coefficient }) => `${event} * ${coefficient}`).sort()),
  ).toEqual([
    ["DRd", "RFO"].map((opcode) => `CBo.TOR_INSERTS.NID_MISS_OPCODE with:{opc=${opcode},nid=other_nodes} * 64`),
  ]);
});
