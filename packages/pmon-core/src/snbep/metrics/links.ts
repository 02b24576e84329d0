import type { MetricDefinition } from "../../uncore/definitions.js";
import { bytes, fraction, ringMetrics, shareOfCycles } from "./common.js";

const DIRECT_ONLY = {
  knownFault: "Read responses that miss the Direct2Core (D2C) path go to the LLC too, and it takes them for writes.",
  caveat: "It counts only Direct2Core (D2C) lines as going to the LLC, and pmu-tools marks it as broken.",
};
const DIFFERENCE = { caveat: "It subtracts counts of two passes, so noise can make it negative." };
const REMOTE_TRAFFIC = ["remote-stream", "remote-writes"] as const;
/** No kernel sends these messages, so all that is known is that they are a part of the data. */
const PART_OF_THE_DATA = { relations: { bounds: [0, "QPI.DATA_FROM_QPI"], under: REMOTE_TRAFFIC } } as const;

export const QPI_METRICS: MetricDefinition[] = [
  bytes(
    "DATA_FROM_QPI",
    "DRS_DATA_MSGS_FROM_QPI + NCB_DATA_MSGS_FROM_QPI",
    "Data bytes received over QPI (QPI bandwidth)",
    {
      measures: "link.data",
    },
  ),
  bytes(
    "DATA_FROM_QPI_TO_HA_OR_IIO",
    "DATA_FROM_QPI - DATA_FROM_QPI_TO_LLC",
    "Data bytes received over QPI for the home agent (HA) or the integrated I/O (IIO)",
    { ...DIRECT_ONLY, measures: "link.write" },
  ),
  bytes("DATA_FROM_QPI_TO_LLC", "DIRECT2CORE.SUCCESS * 64", "Data bytes received over QPI for the LLC", {
    ...DIRECT_ONLY,
    measures: "link.read",
  }),
  bytes(
    "DATA_FROM_QPI_TO_NODEx",
    "DRS_DataC_FROM_QPI_TO_NODEx + DRS_WRITE_FROM_QPI_TO_NODEx + NCB_DATA_FROM_QPI_TO_NODEx",
    "Data bytes received over QPI for node x",
    { measures: "link.data" },
  ),
  bytes(
    "DRS_DATA_MSGS_FROM_QPI",
    "RxL_FLITS_G1.DRS_DATA * 8",
    "Data bytes received over QPI in coherent data responses (DRS)",
    { measures: "link.coherent" },
  ),
  bytes(
    "DRS_DataC_FROM_QPI_TO_NODEx",
    "DRS.AnyDataC with:dnid=x * 64",
    "Bytes received over QPI in responses (DataC) to node x's reads",
    { measures: "link.read" },
  ),
  bytes(
    "DRS_FULL_CACHELINE_MSGS_FROM_QPI",
    "DRS.AnyResp9flits * 64",
    "Bytes received over QPI in data responses (DRS) with a full cache line",
    { measures: "link.coherent" },
  ),
  bytes(
    "DRS_F_OR_E_FROM_QPI",
    "(DRS.DataC_E + DRS.DataC_F + DRS.DataC_E_Cmp + DRS.DataC_F_Cmp + DRS.DataC_E_FrcAckCnflt + DRS.DataC_F_FrcAckCnflt) * 64",
    "Bytes received over QPI in exclusive (E) or forward (F) state",
    // Lines that come from memory are clean, and a response may still grant them as shared.
    { relations: { ordering: ["stream", "remote-stream"], bounds: [0, "QPI.READ_DATA_FROM_QPI"] } },
  ),
  bytes("DRS_M_FROM_QPI", "DRS.DataC_M * 64", "Bytes received over QPI in modified (M) state", PART_OF_THE_DATA),
  bytes(
    "DRS_PTL_CACHELINE_MSGS_FROM_QPI",
    "DRS.AnyResp11flits * 64",
    "Bytes received over QPI in data responses (DRS) with a partial cache line",
    {
      ...PART_OF_THE_DATA,
      caveat: "Each counts as a full cache line.",
    },
  ),
  bytes(
    "DRS_WB_FROM_QPI",
    "DRS_WbI_FROM_QPI + DRS_WbS_FROM_QPI + DRS_WbE_FROM_QPI",
    "Bytes of full-line writebacks received over QPI",
    { measures: "link.write" },
  ),
  bytes(
    "DRS_WRITE_FROM_QPI_TO_NODEx",
    "(DRS.AnyResp - DRS.AnyDataC) with:dnid=x * 64",
    "Bytes received over QPI in data responses (DRS) that write to node x",
    { ...DIFFERENCE, measures: "link.write" },
  ),
  bytes(
    "DRS_WbE_FROM_QPI",
    "DRS.WbEData * 64",
    "Bytes of writebacks received over QPI that leave the line exclusive",
    PART_OF_THE_DATA,
  ),
  bytes("DRS_WbI_FROM_QPI", "DRS.WbIData * 64", "Bytes of writebacks received over QPI that leave the line invalid", {
    // A line that the LLC evicts is left invalid.
    relations: { ordering: ["remote-stream", "remote-writes"], equals: "QPI.DRS_WB_FROM_QPI" },
  }),
  bytes(
    "DRS_WbS_FROM_QPI",
    "DRS.WbSData * 64",
    "Bytes of writebacks received over QPI that leave the line shared",
    PART_OF_THE_DATA,
  ),
  bytes(
    "NCB_DATA_FROM_QPI_TO_NODEx",
    "(NCB.AnyResp - NCB.AnyInt) with:dnid=x * 64",
    "Bytes received over QPI in non-coherent bypass (NCB) messages for node x",
    { ...DIFFERENCE, ...PART_OF_THE_DATA },
  ),
  bytes(
    "NCB_DATA_MSGS_FROM_QPI",
    "RxL_FLITS_G2.NCB_DATA * 8",
    "Data bytes received over QPI in non-coherent bypass (NCB) messages",
    PART_OF_THE_DATA,
  ),
  shareOfCycles(
    "PCT_LINK_CRC_RETRY_CYCLES",
    "RxL_CRC_CYCLES_IN_LLR",
    "Fraction of cycles in link-level retry (LLR) after CRC errors",
    {
      missingEvent: "RxL_CRC_CYCLES_IN_LLR",
    },
  ),
  shareOfCycles(
    "PCT_LINK_FULL_POWER_CYCLES",
    "RxL0_POWER_CYCLES",
    "Fraction of cycles with the QPI receiver in power state L0 (full width)",
  ),
  shareOfCycles(
    "PCT_LINK_HALF_DISABLED_CYCLES",
    "RxL0P_POWER_CYCLES",
    "Fraction of cycles with the QPI receiver in power state L0p (half width)",
  ),
  shareOfCycles(
    "PCT_LINK_SHUTDOWN_CYCLES",
    "L1_POWER_CYCLES",
    "Fraction of cycles with the QPI link in power state L1 (shut down)",
  ),
  fraction(
    "QPI_LINK_UTIL",
    "(RxL_FLITS_G0.DATA + RxL_FLITS_G0.NON_DATA) / (2 * SAMPLE_INTERVAL)",
    "QPI link utilization: the fraction of received flits that are not idle",
    { relations: { ordering: ["idle", "remote-stream"], bounds: [0, 1], under: ["stream", "remote-writes"] } },
  ),
];

const NO_DATA_MASK = { missingEvent: "TxR_INSERTS.BL" };

export const R2PCIE_METRICS: MetricDefinition[] = [
  bytes(
    "IIO_RDS_TO_RING_IN_BYTES",
    "TxR_INSERTS.BL * 32",
    "Bytes that the integrated I/O (IIO, PCIe) puts on the ring",
    NO_DATA_MASK,
  ),
  ...ringMetrics("R2PCIe", "CW", "CCW", { under: ["idle", "stream", "dma-to-host", "dma-from-host"] }),
];

export const R3QPI_METRICS: MetricDefinition[] = [
  bytes("QPI_RDS_TO_RING_IN_BYTES", "TxR_INSERTS.BL * 32", "Bytes that QPI puts on the ring", NO_DATA_MASK),
];
