import { WIDEST_RULES } from "../traffic-rules.js";
import type { Platform } from "./definition.js";

const TOTAL = { measures: "dram.total", description: "Bytes read from and written to DRAM" } as const;
const REQUESTS =
  "Each request to a memory controller is taken to move 64 bytes. Retried and prefetch requests may add to the count under load.";
const FLITS = {
  unconfirmed:
    "A data flit is taken to hold 32 bytes, as in perf's metrics, and all devices to be behind RN-I or RN-D nodes.",
};

/**
 * Servers on Arm's Coherent Mesh Network. A mesh's home nodes are either HN-F or HN-S, and the driver shows the aliases
 * only of those that it has. So the metrics name aliases, which tells them apart.
 */
export const cmn: Platform = {
  name: "cmn",
  title: "Arm CMN mesh (AWS Graviton, Ampere)",
  vendor: "0x41",
  pmuPrefix: "arm_cmn",
  sinceLinux: "5.10",
  // Neoverse cores stop allocating once they see a stream of whole-line stores.
  rules: { ...WIDEST_RULES, writeAllocate: "seldom" },
  unconfirmedRules: ["writeAllocate", "adjacentLine", "directoryWrites", "ddio"],
  pmus: {
    arm_cmn: {
      formats: {
        type: "config:0-15",
        eventid: "config:16-26",
        occupid: "config:27-30",
        bynodeid: "config:31",
        nodeid: "config:32-47",
      },
      aliases: {
        hnf_mc_reqs: "type=0x5,eventid=0xd",
        hns_mc_reqs_local_sn: "type=0x200,eventid=0xd,occupid=0x1",
        hns_mc_reqs_remote_sn: "type=0x200,eventid=0x3b,occupid=0x1",
        rnid_rxdat_flits: "type=0xa,eventid=0x4",
        rnid_txdat_flits: "type=0xa,eventid=0x5",
      },
    },
  },
  metrics: {
    "HNF.MEM_BW_TOTAL": { ...TOTAL, formula: "arm_cmn/hnf_mc_reqs/ * 64", unconfirmed: REQUESTS },
    "HNS.MEM_BW_TOTAL": {
      ...TOTAL,
      formula: "(arm_cmn/hns_mc_reqs_local_sn/ + arm_cmn/hns_mc_reqs_remote_sn/) * 64",
      unconfirmed: `The local and remote requests to subordinate nodes (SN) are taken to be all that reach DRAM. ${REQUESTS}`,
    },
    "RNI.WRITE_BYTES": {
      formula: "arm_cmn/rnid_txdat_flits/ * 32",
      measures: "dma.toHost",
      description: "Bytes that devices write into the mesh (inbound DMA writes)",
      ...FLITS,
    },
    "RNI.READ_BYTES": {
      formula: "arm_cmn/rnid_rxdat_flits/ * 32",
      measures: "dma.fromHost",
      description: "Bytes that devices read from the mesh (inbound DMA reads)",
      ...FLITS,
    },
  },
};
