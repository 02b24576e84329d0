// Sapphire Rapids.
import { DDR5_READS, DDR5_WRITES, commonUnits, discoveredUncore } from "./discovery.js";
import { CHA_TO_IMC_EVENTS, MESH_EVENTS, subevents, xeon } from "./intel.js";
import { type Server, atHome } from "./server.js";

export const spr: Server = {
  cpu: xeon(143),
  linux: "6.1",
  driver: "intel_uncore",
  servedBy: "window",
  channels: 8,
  uncore: (socket) => discoveredUncore(commonUnits(socket.channels), socket),
  events: [
    // CAS_COUNT.
    ...subevents("imc", 0x05, DDR5_READS, atHome("read")),
    ...subevents("imc", 0x05, DDR5_WRITES, atHome("write")),
    ...MESH_EVENTS,
    ...CHA_TO_IMC_EVENTS,
  ],
};
