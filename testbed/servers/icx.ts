// Ice Lake-SP. Its iMC boxes are MMIO.
import { MMIO, pci } from "../addresses.js";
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
import { type Server, atHome, boxesOf, evenShares, upTo } from "./server.js";

const CAPABILITIES = { address: pci(30, 3), deviceId: 0x345b };
const MEMORY_BASES = { address: pci(0, 1), deviceId: 0x3451 };
const CONTROLLERS = 4;
const CONTROLLER_BYTES = 0x8_0000;

/** A controller has two channels. Linux lists a third, where nothing counts. */
const channelAddress = (index: number): number =>
  MMIO + CONTROLLER_BYTES * Math.floor(index / 2) + 0x2_2800 + 0x4000 * (index % 2);

export const icx: Server = {
  cpu: xeon(106),
  linux: "6.1",
  driver: "intel_uncore",
  servedBy: "window",
  channels: 2 * CONTROLLERS,
  uncore({ socket, base, channels, hides }) {
    const links = boxesOf("upi", meshLayout(0x318, 0x350, 0x320, 8), evenShares(hides("upi") ? 0 : UPI_LINKS), (link) =>
      pci(2 + link, 1),
    );
    const { functions, words } = ubox(0x3450, socket);
    return {
      functions: [
        ...functions,
        CAPABILITIES,
        ...(hides("imc") ? [] : [MEMORY_BASES]),
        ...links.map(({ address }) => ({ address, deviceId: 0x3441 })),
      ],
      boxes: [
        ...boxesOf("imc", meshLayout(0, 0x40, 8, 4), channels, channelAddress),
        ...links,
        ...meshChas((index) => 0xe00 + 0xe * index),
      ],
      words: [
        ...words,
        [CAPABILITIES.address + 0x9c, 2 ** CHAS - 1],
        [MEMORY_BASES.address + 0xd0, (base + MMIO) / 2 ** 23],
        ...upTo(CONTROLLERS).map(
          (index) => [MEMORY_BASES.address + 0xd8 + 4 * index, (index * CONTROLLER_BYTES) / 2 ** 12] as const,
        ),
      ],
    };
  },
  events: [
    // CAS_COUNT: RD_REG, RD_PRE_REG, RD_UNDERFILL and RD_PRE_UNDERFILL, and then WR_NONPRE and WR_PRE.
    ...subevents("imc", 0x04, [0x01, 0x02, 0x04, 0x08], atHome("read")),
    ...subevents("imc", 0x04, [0x10, 0x20], atHome("write")),
    ...MESH_EVENTS,
    ...CHA_TO_IMC_EVENTS,
  ],
};
