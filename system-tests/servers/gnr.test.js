import { describe } from "vitest";
import { SERVERS_READY } from "../guest-support.js";
import { itCountsTraffic } from "./counted-traffic.js";

describe.skipIf(!SERVERS_READY)("Granite Rapids with six channels on one socket", () => {
  itCountsTraffic({
    guest: { platform: "gnr", linux: "6.12", uneven: true },
    metrics: ["iMC.MEM_BW_READS", "iMC.MEM_BW_WRITES"],
    perfEvents: ["read", "write"].map((kind) => [0, 1].map((half) => `uncore_imc/cas_count_${kind}_sch${half}/`)),
  });
});
