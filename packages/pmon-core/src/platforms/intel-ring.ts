// What Ivy Bridge-EP, Haswell-EP and Broadwell-EP have in common.
import type { Platform } from "./definition.js";
import { AT_HOME, INTEL, homeMetrics, imcMetrics, torMetrics } from "./intel.js";

export const RING = {
  ...INTEL,
  unconfirmedRules: ["directoryWrites"],
  // The driver lists each of the Xeon E7's eight channels that it finds a PCI function for, and a Xeon E5 uses four.
  channelSlots: [{ nameIncludes: "E5-", listed: 8, perGroup: 8, channels: 4 }],
} as const;

const TOR_MASKS = { MISS_OPCODE: "0x03", MISS_LOCAL_OPCODE: "0x23", MISS_REMOTE_OPCODE: "0x83" };

export const RING_EVENTS = {
  "UNC_M_CAS_COUNT.RD": "uncore_imc/event=0x04,umask=0x03/",
  "UNC_M_CAS_COUNT.WR": "uncore_imc/event=0x04,umask=0x0c/",
  "UNC_H_IMC_READS.NORMAL": "uncore_ha/event=0x17,umask=0x01/",
  "UNC_H_IMC_WRITES.ALL": "uncore_ha/event=0x1a,umask=0x0f/",
  "UNC_H_REQUESTS.READS_REMOTE": "uncore_ha/event=0x01,umask=0x02/",
  "UNC_Q_TxL_FLITS_G0.DATA": "uncore_qpi/event=0x00,umask=0x02/",
  "UNC_Q_RxL_FLITS_G1.DRS_DATA": "uncore_qpi/event=0x102,umask=0x08/",
  "UNC_Q_RxL_FLITS_G2.NCB_DATA": "uncore_qpi/event=0x103,umask=0x04/",
  UNC_C_CLOCKTICKS: "uncore_cbox/event=0x00/",
  "UNC_C_TOR_INSERTS.OPCODE": "uncore_cbox/event=0x35,umask=0x01/",
  ...Object.fromEntries(
    Object.entries(TOR_MASKS).flatMap(([name, umask]) => [
      [`UNC_C_TOR_INSERTS.${name}`, `uncore_cbox/event=0x35,umask=${umask}/`],
      [`UNC_C_TOR_OCCUPANCY.${name}`, `uncore_cbox/event=0x36,umask=${umask}/`],
    ]),
  ),
} as Record<string, string>;

/** The requests that devices read and write with, each as its filters. */
export function ringMetrics(reads: readonly string[], writes: readonly string[]): Platform["metrics"] {
  const lines = (requests: readonly string[]): string =>
    `(${requests.map((filters) => `UNC_C_TOR_INSERTS.OPCODE:${filters}`).join(" + ")}) * 64`;
  const caveat = "A partial cache line counts as a full one.";
  return {
    ...imcMetrics(),
    ...homeMetrics("HA", "UNC_H_IMC_READS.NORMAL", "UNC_H_IMC_WRITES.ALL"),
    "HA.REMOTE_READ_BYTES": {
      formula: "UNC_H_REQUESTS.READS_REMOTE * 64",
      measures: "remote.read",
      description: "Bytes read from this socket's memory by other sockets, over QPI",
      ...AT_HOME,
    },
    "QPI.DATA_FROM_QPI": {
      formula: "(UNC_Q_RxL_FLITS_G1.DRS_DATA + UNC_Q_RxL_FLITS_G2.NCB_DATA) * 8",
      description: "Data bytes received on the QPI links",
      measures: "link.data",
    },
    "QPI.DATA_TO_QPI": {
      formula: "UNC_Q_TxL_FLITS_G0.DATA * 8",
      description: "Data bytes sent on the QPI links",
      measures: "link.data",
    },
    "CBo.PCIE_WRITE_BYTES": {
      formula: lines(writes),
      measures: "dma.toHost",
      description: "Bytes that PCIe devices write to memory (inbound DMA writes)",
      caveat,
    },
    "CBo.PCIE_READ_BYTES": {
      formula: lines(reads),
      measures: "dma.fromHost",
      description: "Bytes that PCIe devices read from memory (inbound DMA reads)",
      caveat,
    },
    ...torMetrics("CBo", "UNC_C", {
      all: "MISS_OPCODE:opc=0x182",
      local: "MISS_LOCAL_OPCODE:opc=0x182",
      remote: "MISS_REMOTE_OPCODE:opc=0x182",
    }),
  };
}
