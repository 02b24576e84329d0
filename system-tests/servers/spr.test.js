import { describe } from "vitest";
import { SERVERS_READY } from "../guest-support.js";
import { itCountsTraffic } from "./counted-traffic.js";

describe.skipIf(!SERVERS_READY)("Sapphire Rapids", () => {
  itCountsTraffic({
    guest: { platform: "spr", linux: "6.1" },
    metrics: ["iMC.MEM_BW_READS", "iMC.MEM_BW_WRITES"],
    perfEvents: [["unc_m_cas_count.rd"], ["unc_m_cas_count.wr"]],
  });
});
