import { WIDEST_RULES } from "../traffic-rules.js";
import { type Platform, dramMetrics, dramPeak } from "./definition.js";

const FORMATS = { event: "config:0-32" };
const BEATS = { unconfirmed: "A remote beat is taken to be 32 bytes, as a local one is." };
const CPU_ONLY = {
  caveat:
    "The SCF sees the CPUs' traffic and strongly ordered PCIe writes. It misses PCIe reads, relaxed-order PCIe writes and GPU traffic.",
};

const dram = dramMetrics("SCF", "cmem_rd_data * 32", "cmem_wr_total_bytes");

export const grace: Platform = {
  name: "grace",
  title: "NVIDIA Grace",
  codeName: "Grace",
  vendor: "0x41",
  pmuPrefix: "nvidia_scf_pmu",
  sinceLinux: "6.2",
  // `ddio` must stay, whatever the caches do: it lets DMA go uncounted in DRAM, and the SCF misses most DMA.
  rules: { ...WIDEST_RULES, writeAllocate: "seldom" },
  unconfirmedRules: ["adjacentLine", "directoryWrites", "ddio"],
  peaks: dramPeak(546, "its LPDDR5X channels"),
  pmus: {
    nvidia_scf_pmu: { formats: FORMATS, counters: 6 },
    nvidia_pcie_pmu: { formats: { ...FORMATS, root_port: "config1:0-9" } },
  },
  events: {
    cmem_rd_data: "nvidia_scf_pmu/event=0x1a5/",
    cmem_rd_access: "nvidia_scf_pmu/event=0x1a6/",
    cmem_rd_outstanding: "nvidia_scf_pmu/event=0x1a7/",
    cmem_wr_total_bytes: "nvidia_scf_pmu/event=0x1db/",
    remote_socket_rd_data: "nvidia_scf_pmu/event=0x1a2/",
    remote_socket_wr_total_bytes: "nvidia_scf_pmu/event=0x1a1/",
    scf_cycles: "nvidia_scf_pmu/event=0x100000000/",
    pcie_rd_bytes_loc: "nvidia_pcie_pmu/event=0x0,root_port=0x3ff/",
    pcie_rd_bytes_rem: "nvidia_pcie_pmu/event=0x1,root_port=0x3ff/",
    pcie_wr_bytes_loc: "nvidia_pcie_pmu/event=0x2,root_port=0x3ff/",
    pcie_wr_bytes_rem: "nvidia_pcie_pmu/event=0x3,root_port=0x3ff/",
  },
  metrics: {
    ...Object.fromEntries(Object.entries(dram).map(([name, metric]) => [name, { ...metric, ...CPU_ONLY }])),
    "SCF.REMOTE_READ_BYTES": {
      formula: "remote_socket_rd_data * 32",
      measures: "remote.read",
      description: "Bytes read from the other socket's memory",
      ...BEATS,
      ...CPU_ONLY,
    },
    "SCF.LINK_BYTES": {
      formula: "remote_socket_rd_data * 32 + remote_socket_wr_total_bytes",
      measures: "link.data",
      description: "Data bytes on NVLink-C2C to and from the other socket",
      sumOnly: true,
      ...BEATS,
      ...CPU_ONLY,
    },
    "PCIE.WRITE_BYTES": {
      formula: "pcie_wr_bytes_loc + pcie_wr_bytes_rem",
      measures: "dma.toHost",
      description: "Bytes that PCIe devices write to memory (inbound DMA writes)",
    },
    "PCIE.READ_BYTES": {
      formula: "pcie_rd_bytes_loc + pcie_rd_bytes_rem",
      measures: "dma.fromHost",
      description: "Bytes that PCIe devices read from memory (inbound DMA reads)",
    },
    "SCF.LOCAL_MISS_LATENCY_NS": {
      formula: "cmem_rd_outstanding / cmem_rd_access / (scf_cycles / BOXES(scf_cycles)) * SECONDS * 1e9",
      measures: "miss.latency",
      description: "Mean latency of reads from local memory, in ns",
      misses: "local",
      unconfirmed: "The occupancy is taken to be in the fabric's cycles.",
    },
  },
};
