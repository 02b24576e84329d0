// What Intel's servers from Skylake on have in common.
import { MiB } from "../units.js";
import type { KernelFault, Platform } from "./definition.js";
import { AT_HOME, homeMetrics } from "./intel.js";

export type Ports = Record<string, number>;

export const singlePorts = (count: number): Ports =>
  Object.fromEntries(Array.from({ length: count }, (_, port) => [`PART${port}`, 1 << port]));
export const ALL_PORTS: Ports = { ALL_PARTS: 0xff };

/** `torMasks` are the unit masks of the CHA's table of requests (TOR), by the suffix of the event's name. */
export function meshEvents(clock: string, ports: Ports, torMasks: Record<string, string>): Record<string, string> {
  const requests = Object.entries(ports).flatMap(([port, mask]) =>
    Object.entries({ READ: "0x04", WRITE: "0x01" }).map(([kind, umask]) => [
      `UNC_IIO_DATA_REQ_OF_CPU.MEM_${kind}.${port}`,
      `uncore_iio/event=0x83,umask=${umask},ch_mask=0x${mask.toString(16)},fc_mask=0x07/`,
    ]),
  );
  const misses = Object.entries(torMasks).flatMap(([name, umask]) => [
    [`UNC_CHA_TOR_INSERTS.${name}`, `uncore_cha/event=0x35,umask=${umask}/`],
    [`UNC_CHA_TOR_OCCUPANCY.${name}`, `uncore_cha/event=0x36,umask=${umask}/`],
  ]);
  return {
    UNC_CHA_CLOCKTICKS: `uncore_cha/event=${clock}/`,
    "UNC_CHA_REQUESTS.READS_REMOTE": "uncore_cha/event=0x50,umask=0x02/",
    "UNC_UPI_TxL_FLITS.ALL_DATA": "uncore_upi/event=0x02,umask=0x0f/",
    "UNC_UPI_RxL_FLITS.ALL_DATA": "uncore_upi/event=0x03,umask=0x0f/",
    ...(Object.fromEntries([...requests, ...misses]) as Record<string, string>),
  };
}

export function meshMetrics(ports: Ports): Platform["metrics"] {
  const dwords = (kind: string): string =>
    `(${Object.keys(ports)
      .map((port) => `UNC_IIO_DATA_REQ_OF_CPU.MEM_${kind}.${port}`)
      .join(" + ")}) * 4`;
  return {
    "CHA.REMOTE_READ_BYTES": {
      formula: "UNC_CHA_REQUESTS.READS_REMOTE * 64",
      measures: "remote.read",
      description: "Bytes read from this socket's memory by other sockets, over UPI",
      ...AT_HOME,
    },
    // A cache line takes nine UPI flits.
    "UPI.DATA_FROM_UPI": {
      formula: "UNC_UPI_RxL_FLITS.ALL_DATA * 64 / 9",
      description: "Data bytes received on the UPI links",
      measures: "link.data",
    },
    "UPI.DATA_TO_UPI": {
      formula: "UNC_UPI_TxL_FLITS.ALL_DATA * 64 / 9",
      description: "Data bytes sent on the UPI links",
      measures: "link.data",
    },
    "IIO.PCIE_WRITE_BYTES": {
      formula: dwords("WRITE"),
      measures: "dma.toHost",
      description: "Bytes that PCIe devices write to memory (inbound DMA writes)",
    },
    "IIO.PCIE_READ_BYTES": {
      formula: dwords("READ"),
      measures: "dma.fromHost",
      description: "Bytes that PCIe devices read from memory (inbound DMA reads)",
    },
  };
}

/** Up to Emerald Rapids, the CHAs count what they send to the memory controllers. */
export const CHA_HOME_EVENTS = {
  "UNC_CHA_IMC_READS_COUNT.NORMAL": "uncore_cha/event=0x59,umask=0x01/",
  "UNC_CHA_IMC_WRITES_COUNT.FULL": "uncore_cha/event=0x5b,umask=0x01/",
};
export const CHA_HOME_METRICS = homeMetrics("CHA", "UNC_CHA_IMC_READS_COUNT.NORMAL", "UNC_CHA_IMC_WRITES_COUNT.FULL");

/** On Xeon 6, B2CMI, the successor of M2M, counts the requests to the memory controllers. */
export const B2CMI_EVENTS = {
  "UNC_B2CMI_IMC_READS.ALL": "uncore_b2cmi/event=0x24,umask=0x104/",
  "UNC_B2CMI_IMC_WRITES.ALL": "uncore_b2cmi/event=0x25,umask=0x110/",
};
export const B2CMI_METRICS = homeMetrics("B2CMI", "UNC_B2CMI_IMC_READS.ALL", "UNC_B2CMI_IMC_WRITES.ALL");

/** From Ice Lake on, the unit mask holds the opcode and the home. */
export const DEMAND_MASKS = {
  IA_MISS_DRD: "0xc817fe01",
  IA_MISS_DRD_LOCAL: "0xc816fe01",
  IA_MISS_DRD_REMOTE: "0xc8177e01",
};
export const DEMAND_MISSES = { all: "IA_MISS_DRD", local: "IA_MISS_DRD_LOCAL", remote: "IA_MISS_DRD_REMOTE" };

export const INBOUND_SCALE_FAULT: KernelFault = {
  pmu: "uncore_iio_free_running",
  alias: "bw_in_port",
  rightScale: 32 / MiB,
  text: "This kernel scales it as 4 bytes per count instead of 32, so it reads 8 times too low.",
};

/** Sapphire Rapids and its successors share the free-running counters' aliases. */
export const PORT_BANDWIDTH_FAULTS: KernelFault[] = [
  INBOUND_SCALE_FAULT,
  {
    pmu: "uncore_iio_free_running",
    alias: "bw_out_port",
    text: "One count has no fixed size, so this kernel's scale means nothing.",
  },
];

/** Granite Rapids and Sierra Forest have two schedulers on each channel. */
export const SCHEDULER_EVENTS = {
  "UNC_M_CAS_COUNT_SCH0.RD": "uncore_imc/event=0x05,umask=0xcf/",
  "UNC_M_CAS_COUNT_SCH1.RD": "uncore_imc/event=0x06,umask=0xcf/",
  "UNC_M_CAS_COUNT_SCH0.WR": "uncore_imc/event=0x05,umask=0xf0/",
  "UNC_M_CAS_COUNT_SCH1.WR": "uncore_imc/event=0x06,umask=0xf0/",
};
export const BOTH_SCHEDULERS = ["RD", "WR"].map(
  (kind) => `(UNC_M_CAS_COUNT_SCH0.${kind} + UNC_M_CAS_COUNT_SCH1.${kind})`,
);
export const SCHEDULER_FAULTS: KernelFault[] = ["cas_count_read", "cas_count_write"].map((alias) => ({
  pmu: "uncore_imc",
  alias,
  text: "It covers only the first of each channel's two schedulers, which is about half of the traffic.",
}));
