import { statSync } from "node:fs";
import { join } from "node:path";
import type { SystemFiles } from "./system-files.js";

export const PCI_DEVICES = "sys/bus/pci/devices";
const INTEL = 0x8086;

export interface PciFunction {
  /** Such as 0000:3f:10.0. */
  address: string;
  /** The domain and bus. */
  bus: string;
  deviceId: number;
}

export function intelFunctions(files: SystemFiles): PciFunction[] {
  return files
    .list(PCI_DEVICES)
    .sort()
    .filter((address) => files.number(`${PCI_DEVICES}/${address}/vendor`) === INTEL)
    .map((address) => ({
      address,
      bus: address.slice(0, address.lastIndexOf(":")),
      deviceId: files.number(`${PCI_DEVICES}/${address}/device`) ?? 0,
    }));
}

/** Without extended configuration space, registers from 0x100 up do not exist, and writes to them vanish. */
export function hasExtendedSpace(files: SystemFiles, { address }: PciFunction): boolean {
  return (statSync(join(files.root, PCI_DEVICES, address, "config"), { throwIfNoEntry: false })?.size ?? 0) > 0x100;
}
