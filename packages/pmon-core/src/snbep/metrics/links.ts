import type { MetricDefinition } from "../../uncore/definitions.js";
import { bytes, fraction, ringMetrics } from "./common.js";

const DIRECT_ONLY = {
  caveat: "It takes only lines sent straight to a core as going to the cache, and pmu-tools marks it as broken.",
};
const DIFFERENCE = { caveat: "It subtracts counts of two passes, so noise can make it negative." };

export const QPI_METRICS: MetricDefinition[] = [
  bytes("DATA_FROM_QPI", "DRS_DATA_MSGS_FROM_QPI + NCB_DATA_MSGS_FROM_QPI", "Payload received", {
    measures: "link.data",
  }),
  bytes(
    "DATA_FROM_QPI_TO_HA_OR_IIO",
    "DATA_FROM_QPI - DATA_FROM_QPI_TO_LLC",
    "Payload received for memory or I/O",
    DIRECT_ONLY,
  ),
  bytes("DATA_FROM_QPI_TO_LLC", "DIRECT2CORE.SUCCESS * 64", "Payload received for the cache", DIRECT_ONLY),
  bytes(
    "DATA_FROM_QPI_TO_NODEx",
    "DRS_DataC_FROM_QPI_TO_NODEx + DRS_WRITE_FROM_QPI_TO_NODEx + NCB_DATA_FROM_QPI_TO_NODEx",
    "Payload received for node x",
  ),
  bytes("DRS_DATA_MSGS_FROM_QPI", "RxL_FLITS_G1.DRS_DATA * 8", "Coherent payload received"),
  bytes("DRS_DataC_FROM_QPI_TO_NODEx", "DRS.AnyDataC with:dnid=x * 64", "Lines received that node x read"),
  bytes("DRS_FULL_CACHELINE_MSGS_FROM_QPI", "DRS.AnyResp9flits * 64", "Whole lines received"),
  bytes(
    "DRS_F_OR_E_FROM_QPI",
    "(DRS.DataC_E + DRS.DataC_F + DRS.DataC_E_Cmp + DRS.DataC_F_Cmp + DRS.DataC_E_FrcAckCnflt + DRS.DataC_F_FrcAckCnflt) * 64",
    "Lines received as exclusive or to forward",
  ),
  bytes("DRS_M_FROM_QPI", "DRS.DataC_M * 64", "Modified lines received"),
  bytes("DRS_PTL_CACHELINE_MSGS_FROM_QPI", "DRS.AnyResp11flits * 64", "Partial lines received", {
    caveat: "Each is charged as a whole line.",
  }),
  bytes(
    "DRS_WB_FROM_QPI",
    "DRS_WbI_FROM_QPI + DRS_WbS_FROM_QPI + DRS_WbE_FROM_QPI",
    "Whole lines written back from other sockets",
  ),
  bytes(
    "DRS_WRITE_FROM_QPI_TO_NODEx",
    "(DRS.AnyResp - DRS.AnyDataC) with:dnid=x * 64",
    "Lines received that are written to node x",
    DIFFERENCE,
  ),
  bytes("DRS_WbE_FROM_QPI", "DRS.WbEData * 64", "Write-backs received that leave the line exclusive"),
  bytes("DRS_WbI_FROM_QPI", "DRS.WbIData * 64", "Write-backs received that leave the line invalid"),
  bytes("DRS_WbS_FROM_QPI", "DRS.WbSData * 64", "Write-backs received that leave the line shared"),
  bytes(
    "NCB_DATA_FROM_QPI_TO_NODEx",
    "(NCB.AnyResp - NCB.AnyInt) with:dnid=x * 64",
    "Non-coherent data received for node x",
    DIFFERENCE,
  ),
  bytes("NCB_DATA_MSGS_FROM_QPI", "RxL_FLITS_G2.NCB_DATA * 8", "Non-coherent payload received"),
  fraction(
    "PCT_LINK_CRC_RETRY_CYCLES",
    "RxL_CRC_CYCLES_IN_LLR / SAMPLE_INTERVAL",
    "Share of cycles spent resending after errors",
    {
      missingEvent: "RxL_CRC_CYCLES_IN_LLR",
    },
  ),
  fraction(
    "PCT_LINK_FULL_POWER_CYCLES",
    "RxL0_POWER_CYCLES / SAMPLE_INTERVAL",
    "Share of cycles receiving at full width",
  ),
  fraction(
    "PCT_LINK_HALF_DISABLED_CYCLES",
    "RxL0P_POWER_CYCLES / SAMPLE_INTERVAL",
    "Share of cycles receiving at half width",
  ),
  fraction("PCT_LINK_SHUTDOWN_CYCLES", "L1_POWER_CYCLES / SAMPLE_INTERVAL", "Share of cycles with the link asleep"),
  fraction(
    "QPI_LINK_UTIL",
    "(RxL_FLITS_G0.DATA + RxL_FLITS_G0.NON_DATA) / (2 * SAMPLE_INTERVAL)",
    "Share of the receiving capacity in use",
  ),
];

const NO_DATA_MASK = { missingEvent: "TxR_INSERTS.BL" };

export const R2PCIE_METRICS: MetricDefinition[] = [
  bytes("IIO_RDS_TO_RING_IN_BYTES", "TxR_INSERTS.BL * 32", "Bytes that I/O puts on the ring", NO_DATA_MASK),
  ...ringMetrics("CW", "CCW"),
];

export const R3QPI_METRICS: MetricDefinition[] = [
  bytes("QPI_RDS_TO_RING_IN_BYTES", "TxR_INSERTS.BL * 32", "Bytes that QPI puts on the ring", NO_DATA_MASK),
];
