import { describe } from "vitest";
import { SERVERS_READY } from "../guest-support.js";
import { itCountsTraffic } from "./counted-traffic.js";

describe.skipIf(!SERVERS_READY)("Ice Lake-SP", () => {
  itCountsTraffic({
    guest: { platform: "icx", linux: "6.12" },
    metrics: ["iMC.MEM_BW_READS", "iMC.MEM_BW_WRITES"],
    perfEvents: [["uncore_imc/cas_count_read/"], ["uncore_imc/cas_count_write/"]],
  });
});
