// Granite Rapids.
import { pci } from "../addresses.js";
import { DDR5_READS, DDR5_WRITES, PCI_BOX_CONTROL, type UnitType, commonUnits, discoveredUncore } from "./discovery.js";
import { MESH_EVENTS, subevents, xeon } from "./intel.js";
import { type Server, atHome } from "./server.js";

/** There is one in front of each channel. The device id is arbitrary, since Linux finds the function by the table. */
const b2cmi = (channels: readonly number[]): UnitType => ({
  ...{ type: 16, access: "pci", kind: "b2cmi", deviceId: 0x324a, shares: channels },
  addressOf: (index) => pci(8 + index, 0) + PCI_BOX_CONTROL,
});

export const gnr: Server = {
  cpu: xeon(173),
  linux: "6.12",
  driver: "intel_uncore",
  servedBy: "window",
  channels: 12,
  uncore: (socket) => discoveredUncore([...commonUnits(socket.channels), b2cmi(socket.channels)], socket),
  events: [
    // CAS_COUNT_SCH0 and CAS_COUNT_SCH1 each see half of a channel's lines.
    ...[0x05, 0x06].flatMap((code) => [
      ...subevents("imc", code, DDR5_READS, atHome("read"), 0.5),
      ...subevents("imc", code, DDR5_WRITES, atHome("write"), 0.5),
    ]),
    // IMC_READS.ALL and IMC_WRITES.ALL.
    ...subevents("b2cmi", 0x24, [0x104], atHome("read")),
    ...subevents("b2cmi", 0x25, [0x110], atHome("write")),
    ...MESH_EVENTS,
  ],
};
