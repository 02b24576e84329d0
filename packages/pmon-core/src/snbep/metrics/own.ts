// pmon's additions to the guide: metrics for quantities that it does not cover, and pairs of metrics that must agree.
import type { Identity, MetricDefinition } from "../../uncore/definitions.js";
import { bytes, metricsIn } from "./common.js";

const OWN = { own: true };

export const OWN_CBO_METRICS: MetricDefinition[] = [
  bytes(
    "REMOTE_READ_BYTES",
    "(TOR_INSERTS.NID_MISS_OPCODE with:opc=DRd + TOR_INSERTS.NID_MISS_OPCODE with:opc=RFO) with:nid=other_nodes * 64",
    "Bytes that this socket's cores read from remote (NUMA) memory",
    {
      ...OWN,
      measures: "remote.read",
      caveat: "It leaves out code reads, and prefetches that have a separate opcode.",
    },
  ),
  bytes(
    "PCIE_READ_BYTES",
    "(TOR_INSERTS.OPCODE with:opc=PCIRdCur + TOR_INSERTS.OPCODE with:opc=PCINSRd) * 64",
    "Bytes that PCIe devices read by DMA",
    { ...OWN, measures: "dma.fromHost", caveat: "A partial cache line counts as a full one." },
  ),
  metricsIn("ns")(
    "MISS_LATENCY_NS",
    "AVG_TOR_DRD_MISS_LATENCY / UBox.CLOCKTICKS * SECONDS * 1e9",
    "LLC miss latency of data reads: AVG_TOR_DRD_MISS_LATENCY in ns",
    {
      ...OWN,
      measures: "miss.latency",
      caveat: "It covers only the time in the table of requests (TOR), which is less than the load-to-use latency.",
    },
  ),
  metricsIn("misses")(
    "MISSES_IN_FLIGHT",
    "TOR_OCCUPANCY.MISS_OPCODE with:opc=DRd / UBox.CLOCKTICKS",
    "Mean number of data reads (DRd) in flight that missed the LLC (memory-level parallelism)",
    { ...OWN, measures: "miss.inFlight", caveat: "Over several sockets it gives their mean, and not their sum." },
  ),
];

export const OWN_HA_METRICS: MetricDefinition[] = [
  bytes("READ_BYTES", "REQUESTS.READS * 64", "Bytes of read requests to the home agent (HA)", {
    ...OWN,
    measures: "dram.read",
  }),
  bytes(
    "WRITE_BYTES",
    "IMC_WRITES.ALL * 64",
    "Bytes of writes from the home agent (HA) to the memory controller (iMC)",
    { ...OWN, measures: "dram.write" },
  ),
];

export const OWN_QPI_METRICS: MetricDefinition[] = [
  bytes(
    "DATA_TO_QPI",
    "(TxL_FLITS_G1.DRS_DATA + TxL_FLITS_G2.NCB_DATA) * 8",
    "Data bytes transmitted over QPI (QPI bandwidth)",
    {
      ...OWN,
      measures: "link.data",
    },
  ),
  bytes("READ_DATA_FROM_QPI", "DRS.AnyDataC * 64", "Bytes received over QPI in responses (DataC) to reads", {
    ...OWN,
    measures: "link.read",
  }),
];

export const IDENTITIES: Identity[] = [
  { quantity: "dram.read", metric: "HA.READ_BYTES", equals: "iMC.MEM_BW_READS", onOtherSockets: false },
  { quantity: "dram.write", metric: "HA.WRITE_BYTES", equals: "iMC.MEM_BW_WRITES", onOtherSockets: false },
  { quantity: "link.data", metric: "QPI.DATA_TO_QPI", equals: "QPI.DATA_FROM_QPI", onOtherSockets: true },
];
