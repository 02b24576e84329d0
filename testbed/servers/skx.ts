// Skylake-SP. Its iMC and UPI boxes are PCI functions, and the others are MSRs.
import { pci } from "../addresses.js";
import {
  CHAS,
  CHA_TO_IMC_EVENTS,
  MESH_EVENTS,
  UPI_LINKS,
  meshChas,
  meshLayout,
  subevents,
  ubox,
  xeon,
} from "./intel.js";
import { type Server, atHome, boxesOf, evenShares } from "./server.js";

const CAPABILITIES = { address: pci(30, 3), deviceId: 0x2083 };

/** Each of the two controllers has three channels, which are four functions apart from 10.2 and from 12.2 on. */
const channelAddress = (index: number): number => pci(10 + 2 * Math.floor(index / 3), 2 + 4 * (index % 3));

export const skx: Server = {
  cpu: xeon(85, 4),
  linux: "6.1",
  driver: "intel_uncore",
  servedBy: "window",
  channels: 6,
  uncore({ socket, channels, hides }) {
    const imcs = boxesOf("imc", meshLayout(0xf4, 0xd8, 0xa0, 4), hides("imc") ? [] : channels, channelAddress);
    const links = boxesOf("upi", meshLayout(0x378, 0x350, 0x318, 8), evenShares(hides("upi") ? 0 : UPI_LINKS), (link) =>
      pci(14 + link, 0),
    );
    const { functions, words } = ubox(0x2014, socket);
    return {
      functions: [
        ...functions,
        CAPABILITIES,
        ...imcs.map(({ address, index }) => ({ address, deviceId: 0x2042 + 4 * (index % 3) })),
        ...links.map(({ address }) => ({ address, deviceId: 0x2058 })),
      ],
      boxes: [...imcs, ...links, ...meshChas((index) => 0xe00 + 0x10 * index)],
      words: [...words, [CAPABILITIES.address + 0x9c, 2 ** CHAS - 1]],
    };
  },
  events: [
    // CAS_COUNT: RD_REG and RD_UNDERFILL, and then WR_WMM and WR_RMM.
    ...subevents("imc", 0x04, [0x01, 0x02], atHome("read")),
    ...subevents("imc", 0x04, [0x04, 0x08], atHome("write")),
    ...MESH_EVENTS,
    ...CHA_TO_IMC_EVENTS,
  ],
};
