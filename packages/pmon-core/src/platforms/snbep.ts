import { SNBEP } from "../snbep/index.js";
import { type Platform, dramPeak } from "./definition.js";
import { SNBEP_PMUS } from "./intel-ring-pmus.js";
import { INTEL } from "./intel.js";

const QPI = { bytesPerSecond: 32e9, basis: "two QPI links at 8 GT/s" };
const PCIE = { bytesPerSecond: 41.4e9, basis: "40 PCIe 3.0 lanes and DMI" };

export const snbep: Platform = {
  ...INTEL,
  name: "snbep",
  title: "Xeon E5-2600 (Sandy Bridge-EP)",
  codeName: "Sandy Bridge",
  sinceLinux: "3.6",
  models: [0x2d],
  rules: { ...INTEL.rules, directoryWrites: false },
  catalogue: SNBEP,
  pmus: SNBEP_PMUS,
  lackedPmus: ["uncore_irp"],
  peaks: {
    ...dramPeak(51.2, "four DDR3-1600 channels"),
    "remote.read": QPI,
    "link.data": QPI,
    "dma.toHost": PCIE,
    "dma.fromHost": PCIE,
  },
};
