import { z } from "zod";
import { bytes, id } from "./host.js";

const link = z.object({ gigatransfersPerSecond: z.number().positive(), lanes: id });

const pciFunction = z.object({
  address: z.string(),
  node: id.nullable(),
  link: link.nullable().describe("The PCIe link's negotiated speed and width"),
  deviceLink: link.nullable().describe("The device's maximum speed and width"),
  slotLink: link.nullable().describe("The upstream port's maximum speed and width"),
});

const disk = z.object({
  name: z.string(),
  virtual: z.boolean().describe("Emulated by a hypervisor or by Linux, with no physical bus behind it"),
  functions: z.array(pciFunction),
});

export const drive = z.object({
  path: z.string(),
  kind: z.enum(["scratch", "file", "device"]),
  bytes,
  fileSystem: z.string().nullable(),
  device: z.string().nullable().describe("The block device that holds the data, whose statistics were read"),
  disks: z.array(disk).describe("What lies under its partitions, device-mapper targets and md arrays"),
});

export type PciLink = z.infer<typeof link>;
export type DriveFunction = z.infer<typeof pciFunction>;
export type Disk = z.infer<typeof disk>;
export type Drive = z.infer<typeof drive>;
