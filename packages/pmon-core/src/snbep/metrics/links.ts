import type { MetricDefinition } from "../../uncore/definitions.js";
import { bytes, fraction, ringMetrics } from "./common.js";

const DIRECT_ONLY = {
  caveat: "It counts only Direct2Core (D2C) lines as going to the LLC, and pmu-tools marks it as broken.",
};
const DIFFERENCE = { caveat: "It subtracts counts of two passes, so noise can make it negative." };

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
    DIRECT_ONLY,
  ),
  bytes("DATA_FROM_QPI_TO_LLC", "DIRECT2CORE.SUCCESS * 64", "Data bytes received over QPI for the LLC", DIRECT_ONLY),
  bytes(
    "DATA_FROM_QPI_TO_NODEx",
    "DRS_DataC_FROM_QPI_TO_NODEx + DRS_WRITE_FROM_QPI_TO_NODEx + NCB_DATA_FROM_QPI_TO_NODEx",
    "Data bytes received over QPI for node x",
  ),
  bytes(
    "DRS_DATA_MSGS_FROM_QPI",
    "RxL_FLITS_G1.DRS_DATA * 8",
    "Data bytes received over QPI in coherent data responses (DRS)",
  ),
  bytes(
    "DRS_DataC_FROM_QPI_TO_NODEx",
    "DRS.AnyDataC with:dnid=x * 64",
    "Bytes received over QPI in responses (DataC) to node x's reads",
  ),
  bytes(
    "DRS_FULL_CACHELINE_MSGS_FROM_QPI",
    "DRS.AnyResp9flits * 64",
    "Bytes received over QPI in data responses (DRS) with a full cache line",
  ),
  bytes(
    "DRS_F_OR_E_FROM_QPI",
    "(DRS.DataC_E + DRS.DataC_F + DRS.DataC_E_Cmp + DRS.DataC_F_Cmp + DRS.DataC_E_FrcAckCnflt + DRS.DataC_F_FrcAckCnflt) * 64",
    "Bytes received over QPI in exclusive (E) or forward (F) state",
  ),
  bytes("DRS_M_FROM_QPI", "DRS.DataC_M * 64", "Bytes received over QPI in modified (M) state"),
  bytes(
    "DRS_PTL_CACHELINE_MSGS_FROM_QPI",
    "DRS.AnyResp11flits * 64",
    "Bytes received over QPI in data responses (DRS) with a partial cache line",
    {
      caveat: "Each counts as a full cache line.",
    },
  ),
  bytes(
    "DRS_WB_FROM_QPI",
    "DRS_WbI_FROM_QPI + DRS_WbS_FROM_QPI + DRS_WbE_FROM_QPI",
    "Bytes of full-line writebacks received over QPI",
  ),
  bytes(
    "DRS_WRITE_FROM_QPI_TO_NODEx",
    "(DRS.AnyResp - DRS.AnyDataC) with:dnid=x * 64",
    "Bytes received over QPI in data responses (DRS) that write to node x",
    DIFFERENCE,
  ),
  bytes("DRS_WbE_FROM_QPI", "DRS.WbEData * 64", "Bytes of writebacks received over QPI that leave the line exclusive"),
  bytes("DRS_WbI_FROM_QPI", "DRS.WbIData * 64", "Bytes of writebacks received over QPI that leave the line invalid"),
  bytes("DRS_WbS_FROM_QPI", "DRS.WbSData * 64", "Bytes of writebacks received over QPI that leave the line shared"),
  bytes(
    "NCB_DATA_FROM_QPI_TO_NODEx",
    "(NCB.AnyResp - NCB.AnyInt) with:dnid=x * 64",
    "Bytes received over QPI in non-coherent bypass (NCB) messages for node x",
    DIFFERENCE,
  ),
  bytes(
    "NCB_DATA_MSGS_FROM_QPI",
    "RxL_FLITS_G2.NCB_DATA * 8",
    "Data bytes received over QPI in non-coherent bypass (NCB) messages",
  ),
  fraction(
    "PCT_LINK_CRC_RETRY_CYCLES",
    "RxL_CRC_CYCLES_IN_LLR / SAMPLE_INTERVAL",
    "Fraction of cycles in link-level retry (LLR) after CRC errors",
    {
      missingEvent: "RxL_CRC_CYCLES_IN_LLR",
    },
  ),
  fraction(
    "PCT_LINK_FULL_POWER_CYCLES",
    "RxL0_POWER_CYCLES / SAMPLE_INTERVAL",
    "Fraction of cycles with the QPI receiver in power state L0 (full width)",
  ),
  fraction(
    "PCT_LINK_HALF_DISABLED_CYCLES",
    "RxL0P_POWER_CYCLES / SAMPLE_INTERVAL",
    "Fraction of cycles with the QPI receiver in power state L0p (half width)",
  ),
  fraction(
    "PCT_LINK_SHUTDOWN_CYCLES",
    "L1_POWER_CYCLES / SAMPLE_INTERVAL",
    "Fraction of cycles with the QPI link in power state L1 (shut down)",
  ),
  fraction(
    "QPI_LINK_UTIL",
    "(RxL_FLITS_G0.DATA + RxL_FLITS_G0.NON_DATA) / (2 * SAMPLE_INTERVAL)",
    "QPI link utilization: the fraction of received flits that are not idle",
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
  ...ringMetrics("CW", "CCW"),
];

export const R3QPI_METRICS: MetricDefinition[] = [
  bytes("QPI_RDS_TO_RING_IN_BYTES", "TxR_INSERTS.BL * 32", "Bytes that QPI puts on the ring", NO_DATA_MASK),
];
