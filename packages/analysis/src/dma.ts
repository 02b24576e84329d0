import {
  type DmaPoint,
  type Drive,
  type DriveFunction,
  type PciLink,
  formatNumber,
  formatSize,
  percentileOf,
  sumOf,
  workPerSecond,
} from "@pmon-bench/pmon-core";
import { type Spread, spreadOf } from "./spread.js";

export interface Transfers {
  bandwidth: Spread;
  iops: number;
  /** The time from a request's submission to its completion. */
  latencyNs: { p50: number; p90: number; p99: number; p999: number };
  bytes: number;
  /** The bytes that Linux's block layer counted, divided by the bytes that were requested. */
  blockLayerShare: number | null;
}

/** Below this share in the block layer, the bytes came from or went to a cache. */
const LEAST_REAL_SHARE = 0.9;
const BLOCK_LAYER_TOLERANCE = 0.01;

export function dmaPointOf({ samples, requests, blockBytes, blockLayerBytes }: DmaPoint): Transfers {
  const bandwidth = spreadOf(samples.map((thread) => workPerSecond([thread])));
  const bytes = sumOf(samples, ({ work }) => work);
  const at = (percent: number): number => percentileOf(requests, percent);
  return {
    bandwidth,
    iops: bandwidth.median / blockBytes,
    latencyNs: { p50: at(50), p90: at(90), p99: at(99), p999: at(99.9) },
    bytes,
    blockLayerShare: blockLayerBytes === null ? null : blockLayerBytes / bytes,
  };
}

/** Reports block-layer statistics that disagree with a point. `void` means that no drive moved the bytes. */
export function blockLayerProblem(point: DmaPoint): { text: string; void: boolean } | undefined {
  const share = dmaPointOf(point).blockLayerShare;
  if (share === null || Math.abs(share - 1) <= BLOCK_LAYER_TOLERANCE) return undefined;
  const finding = `The block layer counted ${formatNumber(100 * share)}% of the bytes of ${point.kernel} with ${formatSize(point.blockBytes)} blocks`;
  return share < LEAST_REAL_SHARE
    ? {
        text: `${finding}, so no drive moved them: the file system ignores O_DIRECT, compresses, or is on the network. Give another path.`,
        void: true,
      }
    : { text: `${finding}, so the drive had other work too, or the file system changes the amount.`, void: false };
}

/** Such as "io_uring with a registered buffer". */
export function describeEngine({ engine, pinning }: Pick<DmaPoint, "engine" | "pinning">): string {
  if (pinning === undefined) return engine;
  return `${engine} with ${pinning === "registered" ? "a registered buffer" : "the buffer pinned per request"}`;
}

const formatLink = ({ gigatransfersPerSecond, lanes }: PciLink): string =>
  `${formatNumber(gigatransfersPerSecond)} GT/s ×${lanes}`;

const isBelow = (link: PciLink, other: PciLink): boolean =>
  link.lanes < other.lanes || link.gigatransfersPerSecond < other.gigatransfersPerSecond;

function linkWarning({ address, link, deviceLink, slotLink }: DriveFunction): string[] {
  if (!link || !deviceLink || !isBelow(link, deviceLink)) return [];
  const both = {
    lanes: Math.min(deviceLink.lanes, slotLink?.lanes ?? Infinity),
    gigatransfersPerSecond: Math.min(deviceLink.gigatransfersPerSecond, slotLink?.gigatransfersPerSecond ?? Infinity),
  };
  return isBelow(link, both)
    ? [
        `The PCIe link of ${address} is downtrained: it runs at ${formatLink(link)}, and could at ${formatLink(both)}. Reseat the card, and check the riser and the BIOS's link settings.`,
      ]
    : [
        `The slot of ${address} holds it to ${formatLink(link)}, and the device could do ${formatLink(deviceLink)}. Move it to a faster slot.`,
      ];
}

export function linkWarnings({ disks }: Drive): string[] {
  return disks.flatMap(({ virtual, functions }) => (virtual ? [] : functions.flatMap(linkWarning)));
}

export function driveWarnings({ path, disks }: Drive): string[] {
  if (disks.length === 0) return [`No block device was found under ${path}, so it is not known what moved the data.`];
  return disks.flatMap(({ name, virtual, functions }) => {
    if (virtual)
      return `${name} is a virtual device, so its figures are those of the software behind it, not of a PCIe link.`;
    return functions.length === 0
      ? `${name} is on no PCI function, so its data may cross no PCIe link.`
      : functions.flatMap(linkWarning);
  });
}

export function describeDrive({ path, kind, bytes, fileSystem, device, disks }: Drive): string {
  const what =
    kind === "scratch"
      ? `A scratch file of ${formatSize(bytes)} in ${path}`
      : `${formatSize(bytes)} of ${path}, read only`;
  const under = disks.map(({ name, functions }) => {
    const places = functions.map(({ address, node, link }) =>
      [address, node !== null && `node ${node}`, link && formatLink(link)].filter(Boolean).join(", "),
    );
    return places.length > 0 ? `${name} at ${places.join(" and ")}` : name;
  });
  const stack = [fileSystem, disks.some(({ name }) => name === device) ? null : device, under.join("; ")].filter(
    Boolean,
  );
  return `${[what, ...stack].join(", on ")}.`;
}
