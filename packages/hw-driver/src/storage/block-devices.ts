import { basename, dirname, join } from "node:path";
import { type Disk, type DriveFunction, type PciLink, unique } from "@pmon-bench/pmon-core";
import type { SystemFiles } from "../host/system-files.js";

const PCI_ADDRESS = /^[\da-f]{4,}:[\da-f]{2}:[\da-f]{2}\.[0-7]$/;
/** virtio, QEMU, VMware, Hyper-V, Xen, VirtualBox and Google Cloud. */
const HYPERVISOR_VENDORS = [0x1af4, 0x1b36, 0x15ad, 0x1414, 0x5853, 0x80ee, 0x1ae0];

/** A device's folder in sysfs, by its `major:minor`. */
export function blockFolder(files: SystemFiles, numbers: string): string | undefined {
  return files.resolve(`sys/dev/block/${numbers}`);
}

/** The folder of a whole disk, given its own or one of its partitions'. */
export function wholeDisk(files: SystemFiles, folder: string): string {
  return files.text(join(folder, "partition")) === undefined ? folder : dirname(folder);
}

function linksIn(files: SystemFiles, folder: string, pattern = /./): string[] {
  return files
    .list(folder)
    .filter((name) => pattern.test(name))
    .sort()
    .flatMap((name) => files.resolve(join(folder, name)) ?? []);
}

/** With NVMe multipath, a namespace hangs off its subsystem, which links to the controllers. */
export function isMultipath(disk: string): boolean {
  return disk.includes("/nvme-subsystem/");
}

function controllersOf(files: SystemFiles, namespace: string): string[] {
  return linksIn(files, dirname(namespace), /^nvme\d+$/);
}

/** The hidden devices through which a multipath namespace does its I/O: nvme0c1n2 leads to nvme0n2 through controller 1. */
export function pathFolders(files: SystemFiles, namespace: string): string[] {
  const pattern = new RegExp(`^${basename(namespace).replace(/n\d+$/, "c\\d+$&")}$`);
  return controllersOf(files, namespace).flatMap((controller) => linksIn(files, controller, pattern));
}

/** The folders that lie under a disk's PCI functions. A subsystem may have controllers that do not reach this namespace. */
function attachments(files: SystemFiles, disk: string): string[] {
  if (!isMultipath(disk)) return [disk];
  const paths = pathFolders(files, disk);
  return paths.length > 0 ? paths : controllersOf(files, disk);
}

/** device-mapper and md list what they are built on as `slaves`. */
function lowestFolders(files: SystemFiles, folder: string, above: readonly string[] = []): string[] {
  const disk = wholeDisk(files, folder);
  // Linux makes no cycles, but an edited capture may have one.
  const lower = above.includes(disk) ? [] : linksIn(files, join(disk, "slaves"));
  return lower.length === 0 ? [disk] : lower.flatMap((path) => lowestFolders(files, path, [...above, disk]));
}

function readLink(files: SystemFiles, folder: string, which: "current" | "max"): PciLink | null {
  const gigatransfersPerSecond = parseFloat(files.text(join(folder, `${which}_link_speed`)) ?? "");
  const lanes = files.number(join(folder, `${which}_link_width`)) ?? 0;
  // A function inside the processor or chipset has no link, and shows a width of 0, 63 or 255.
  return gigatransfersPerSecond > 0 && lanes >= 1 && lanes <= 32 ? { gigatransfersPerSecond, lanes } : null;
}

/** The PCI function nearest above a folder. */
function functionFolder(folder: string): string | undefined {
  const parts = folder.split("/");
  const index = parts.findLastIndex((part) => PCI_ADDRESS.test(part));
  return index < 0 ? undefined : parts.slice(0, index + 1).join("/");
}

function readFunction(files: SystemFiles, folder: string): DriveFunction {
  const node = files.number(join(folder, "numa_node")) ?? -1;
  const port = functionFolder(dirname(folder));
  return {
    address: basename(folder),
    node: node >= 0 ? node : null,
    link: readLink(files, folder, "current"),
    deviceLink: readLink(files, folder, "max"),
    slotLink: port === undefined ? null : readLink(files, port, "max"),
  };
}

function readDisk(files: SystemFiles, folder: string): Disk {
  const functions = unique(attachments(files, folder).flatMap((path) => functionFolder(path) ?? []));
  const isEmulated = (path: string): boolean =>
    ["vendor", "subsystem_vendor"].some((name) => HYPERVISOR_VENDORS.includes(files.number(join(path, name)) ?? 0));
  return {
    name: basename(folder),
    virtual: /\/(virtual\/block|virtio\d+|vbd-\d+|VMBUS:\d+)\//.test(folder) || functions.some(isEmulated),
    functions: functions.map((path) => readFunction(files, path)),
  };
}

/** The disks under a block device. */
export function disksUnder(files: SystemFiles, folder: string): Disk[] {
  return unique(lowestFolders(files, folder)).map((path) => readDisk(files, path));
}

/** The folders of all disks that are built on no other, without their hidden paths, so that no byte is counted twice. */
export function allDiskFolders(files: SystemFiles): string[] {
  return linksIn(files, "sys/block").filter(
    (folder) => !folder.includes("/virtual/block/") && files.number(join(folder, "hidden")) !== 1,
  );
}
