import type { MetricDefinition } from "../../uncore/definitions.js";
import { bytes, fraction, metricsIn, ringMetrics, shareOfCycles } from "./common.js";

const entries = metricsIn("entries");
const cycles = metricsIn("uclk cycles");
const PART_OF_A_LOAD = {
  caveat: "It covers only the time in the table of requests (TOR), which is less than the load-to-use latency.",
};

/** A request that enters a queue is in it for at least one cycle. */
const A_CYCLE_OR_MORE = { relations: { bounds: [1, null], under: ["stream", "copy", "cached", "chase"] } } as const;

function depthWhenBusy(name: string, mask: string, reads: string): MetricDefinition {
  const formula = (edge: string): string =>
    `(TOR_OCCUPANCY.${mask} / COUNTER0_OCCUPANCY with:{${edge}thresh=1}) with:opc=DRd`;
  const fault = "With edge_det the divisor counts busy periods, not busy cycles, so the result is not a queue depth.";
  return entries(
    name,
    formula(""),
    `Average TOR occupancy by ${reads}, over the cycles with at least one outstanding`,
    {
      published: { formula: formula("edge_det,"), fault },
      // A CBo's TOR has 20 entries.
      relations: { ordering: ["chase", "stream"], bounds: [1, 20] },
    },
  );
}

function missLatency(name: string, nodes: string, home: string): MetricDefinition {
  const formula = (mask: string): string => `(TOR_OCCUPANCY.${mask} / TOR_INSERTS.${mask}) with:{opc=DRd,nid=${nodes}}`;
  const fault = "MISS_OPCODE ignores the node filter, so it gives the latency of all misses.";
  const published = { formula: formula("MISS_OPCODE"), fault };
  return cycles(
    name,
    formula("NID_MISS_OPCODE"),
    `Average TOR latency of data reads (DRd) that miss the LLC and go to ${home}`,
    {
      published,
      measures: "miss.latency",
      misses: nodes === "my_node" ? "local" : "remote",
      ...PART_OF_A_LOAD,
    },
  );
}

function missShare(name: string, nodes: string, home: "local" | "remote"): MetricDefinition {
  const misses = (nid: string): string =>
    `(TOR_INSERTS.NID_MISS_OPCODE with:opc=DRd + TOR_INSERTS.NID_MISS_OPCODE with:opc=RFO) with:nid=${nid}`;
  return fraction(
    name,
    `${misses(nodes)} / ${misses("0xF")}`,
    `Fraction of LLC misses by data reads (DRd) and reads for ownership (RFO) that go to ${home} memory`,
    { measures: `miss.${home}Share` },
  );
}

export const CBO_METRICS: MetricDefinition[] = [
  entries(
    "AVG_INGRESS_DEPTH",
    "RxR_OCCUPANCY.IRQ / SAMPLE_INTERVAL",
    "Average depth of a CBo's ingress request queue (IRQ)",
    { relations: { ordering: ["idle", "stream"], bounds: [0, 20] } },
  ),
  cycles(
    "AVG_INGRESS_LATENCY",
    "RxR_OCCUPANCY.IRQ / RxR_INSERTS.IRQ",
    "Average latency of the ingress request queue (IRQ)",
    A_CYCLE_OR_MORE,
  ),
  cycles(
    "AVG_INGRESS_LATENCY_WHEN_NE",
    "AVG_INGRESS_LATENCY",
    "Average latency of the ingress request queue (IRQ) when not empty, which equals AVG_INGRESS_LATENCY",
    {
      ...A_CYCLE_OR_MORE,
      published: {
        formula: "RxR_OCCUPANCY.IRQ / COUNTER0_OCCUPANCY with:{edge_det,thresh=1}",
        fault: "The divisor counts busy periods, not requests, so the result is not a latency per request.",
      },
    },
  ),
  depthWhenBusy("AVG_TOR_DRDS_MISS_WHEN_NE", "MISS_OPCODE", "data reads (DRd) that miss the LLC"),
  depthWhenBusy("AVG_TOR_DRDS_WHEN_NE", "OPCODE", "data reads (DRd)"),
  cycles(
    "AVG_TOR_DRD_HIT_LATENCY",
    "((TOR_OCCUPANCY.OPCODE - TOR_OCCUPANCY.MISS_OPCODE) / (TOR_INSERTS.OPCODE - TOR_INSERTS.MISS_OPCODE)) with:opc=DRd",
    "Average TOR latency of data reads (DRd) that hit the LLC",
    {
      caveat: "It subtracts counts of two passes, so it is noisy where most reads miss.",
      relations: { bounds: [1, null], under: ["cached"] },
    },
  ),
  cycles(
    "AVG_TOR_DRD_LATENCY",
    "(TOR_OCCUPANCY.OPCODE / TOR_INSERTS.OPCODE) with:opc=DRd",
    "Average TOR latency of data reads (DRd)",
    { ...PART_OF_A_LOAD, relations: { ordering: ["cached", "chase"], bounds: [1, null] } },
  ),
  cycles(
    "AVG_TOR_DRD_MISS_LATENCY",
    "(TOR_OCCUPANCY.MISS_OPCODE / TOR_INSERTS.MISS_OPCODE) with:opc=DRd",
    "Average TOR latency of data reads (DRd) that miss the LLC",
    { measures: "miss.latency", ...PART_OF_A_LOAD },
  ),
  missLatency("AVG_TOR_DRD_LOC_MISS_LATENCY", "my_node", "local memory"),
  missLatency("AVG_TOR_DRD_REM_MISS_LATENCY", "other_nodes", "remote memory"),
  shareOfCycles(
    "CYC_INGRESS_BLOCKED",
    "RxR_EXT_STARVED.IRQ",
    "Fraction of cycles in which other queues starve the ingress request queue (IRQ)",
  ),
  metricsIn("ratio")(
    "INGRESS_REJ_V_INS",
    "RxR_INSERTS.IRQ_REJECTED / RxR_INSERTS.IRQ",
    "Rejections per allocation in the ingress request queue (IRQ)",
    { untested: "No kernel causes rejections at a known rate, and a request can be rejected any number of times." },
  ),
  fraction(
    "LLC_DRD_MISS_PCT",
    "LLC_LOOKUP.DATA_READ with:state=I / LLC_LOOKUP.DATA_READ with:state=ALL",
    "LLC miss ratio of data read lookups",
    {
      measures: "llc.missRatio",
      caveat: "One request can cause several lookups.",
    },
  ),
  missShare("LLC_DRD_RFO_MISS_TO_LOC_MEM", "my_node", "local"),
  missShare("LLC_DRD_RFO_MISS_TO_REM_MEM", "other_nodes", "remote"),
  fraction(
    "LLC_RFO_MISS_PCT",
    "(TOR_INSERTS.MISS_OPCODE / TOR_INSERTS.OPCODE) with:opc=RFO",
    "LLC miss ratio of reads for ownership (RFO)",
    { measures: "llc.rfoMissRatio" },
  ),
  bytes("MEM_WB_BYTES", "LLC_VICTIMS.M_STATE * 64", "Bytes of writebacks from the LLC to local or remote memory", {
    measures: "llc.writeback",
    caveat: "Non-temporal stores are not included.",
  }),
  bytes(
    "PCIE_DATA_BYTES",
    "(TOR_INSERTS.OPCODE with:opc=PCIWiLF + TOR_INSERTS.OPCODE with:opc=PCIItoM) * 64",
    "Bytes that PCIe devices write by DMA",
    {
      measures: "dma.toHost",
      caveat: "It leaves out what devices read, and pmu-tools marks it as broken.",
    },
  ),
  bytes(
    "LLC_PCIE_DATA_BYTES",
    "TOR_INSERTS.OPCODE with:opc=PCIItoM * 64",
    "Bytes that PCIe devices write into the LLC (DDIO)",
    {
      measures: "dma.toHost",
      silentIf: "the BIOS turns DDIO off",
      caveat:
        "It is all of their writes only with DDIO. It counts hits as well as misses, and pmu-tools marks it as broken.",
    },
  ),
  ...ringMetrics("CBo", "UP", "DOWN", { ordering: ["idle", "stream"] }),
];
