// Not from the guide: metrics for the quantities that it has none for, and the pairs of boxes that must agree.
import type { Identity, MetricDefinition } from "../../uncore/definitions.js";
import { bytes, metricsIn } from "./common.js";

const OWN = { own: true };

export const OWN_CBO_METRICS: MetricDefinition[] = [
  bytes(
    "REMOTE_READ_BYTES",
    "(TOR_INSERTS.NID_MISS_OPCODE with:opc=DRd + TOR_INSERTS.NID_MISS_OPCODE with:opc=RFO) with:nid=other_nodes * 64",
    "Bytes that this socket's cores read from another socket's memory",
    { ...OWN, measures: "remote.read", caveat: "It leaves out code, and any prefetch that has an opcode of its own." },
  ),
  bytes(
    "PCIE_READ_BYTES",
    "(TOR_INSERTS.OPCODE with:opc=PCIRdCur + TOR_INSERTS.OPCODE with:opc=PCINSRd) * 64",
    "Bytes that devices read",
    { ...OWN, measures: "dma.fromHost", caveat: "A part of a line is charged as a whole one." },
  ),
  metricsIn("ns")(
    "MISS_LATENCY_NS",
    "AVG_TOR_DRD_MISS_LATENCY / UBox.CLOCKTICKS * SECONDS * 1e9",
    "AVG_TOR_DRD_MISS_LATENCY in nanoseconds",
    {
      ...OWN,
      measures: "miss.latency",
      caveat: "It covers only the stay in the table of requests, which is less than a core waits.",
    },
  ),
];

export const OWN_HA_METRICS: MetricDefinition[] = [
  bytes("READ_BYTES", "REQUESTS.READS * 64", "Bytes asked of this socket's memory", OWN),
  bytes("WRITE_BYTES", "IMC_WRITES.ALL * 64", "Bytes passed on to this socket's memory", OWN),
];

export const OWN_QPI_METRICS: MetricDefinition[] = [
  bytes("DATA_TO_QPI", "(TxL_FLITS_G1.DRS_DATA + TxL_FLITS_G2.NCB_DATA) * 8", "Payload sent", {
    ...OWN,
    measures: "link.data",
  }),
];

export const IDENTITIES: Identity[] = [
  { quantity: "dram.read", metric: "HA.READ_BYTES", equals: "iMC.MEM_BW_READS", onOtherSockets: false },
  { quantity: "dram.write", metric: "HA.WRITE_BYTES", equals: "iMC.MEM_BW_WRITES", onOtherSockets: false },
  { quantity: "link.data", metric: "QPI.DATA_TO_QPI", equals: "QPI.DATA_FROM_QPI", onOtherSockets: true },
];
