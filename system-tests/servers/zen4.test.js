import { describe } from "vitest";
import { SERVERS_READY } from "../guest-support.js";
import { itCountsTraffic } from "./counted-traffic.js";

describe.skipIf(!SERVERS_READY)("EPYC 9004", () => {
  itCountsTraffic({
    guest: { platform: "zen4", linux: "6.12" },
    metrics: ["UMC.MEM_BW_READS", "UMC.MEM_BW_WRITES"],
    perfEvents: [["amd_umc/event=0x0a,rdwrmask=1/"], ["amd_umc/event=0x0a,rdwrmask=2/"]],
  });
});
