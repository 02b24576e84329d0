import * as core from "@pmon-bench/pmon-core";
import * as design from "../design.js";
import { BitSet } from "./bit-set.js";

const { HostError, LINE_BYTES } = core;
const { FRAME_BITS, HOME_SHIFT, PAGE_BYTES } = design;
const FRAME_MASK = 2 ** FRAME_BITS - 1;
const LINES_PER_PAGE = PAGE_BYTES / LINE_BYTES;

/** A mapping of 4 KiB pages to scattered frames, like those from an operating system that has run for a while. */
export class Region {
  /** The NUMA nodes that hold the pages. With several nodes, the pages are interleaved. */
  nodes: readonly number[] = [0];

  constructor(
    readonly firstPage: number,
    readonly pages: number,
    private readonly key: number,
  ) {}

  nodeAt(offset: number): number {
    return this.nodes[Math.floor(offset / PAGE_BYTES) % this.nodes.length] ?? 0;
  }

  lineAt(offset: number): number {
    const line = offset / LINE_BYTES;
    // Each step is one-to-one, so no two pages share a frame.
    let frame = this.firstPage + (line >>> 6);
    frame = (Math.imul(frame, 0x2c1b3c6d) + this.key) & FRAME_MASK;
    frame = Math.imul(frame ^ (frame >>> 11), 0x297a2d39) & FRAME_MASK;
    frame = Math.imul(frame ^ (frame >>> 11), 0x1b873593) & FRAME_MASK;
    const home = this.nodes.length === 1 ? (this.nodes[0] ?? 0) : this.nodeAt(offset);
    return (home << HOME_SHIFT) | ((frame ^ (frame >>> 11)) << 6) | (line & (LINES_PER_PAGE - 1));
  }
}

export const frameOf = (line: number): number => (line >>> 6) & FRAME_MASK;

/** Returns the page frames that hold these ranges. */
export function framesOf(ranges: readonly { region: Region; offset: number; bytes: number }[]): BitSet {
  const frames = new BitSet(FRAME_BITS);
  for (const { region, offset, bytes } of ranges)
    for (let at = offset; at < offset + bytes; at += PAGE_BYTES) frames.add(frameOf(region.lineAt(at)));
  return frames;
}

export class MemoryMap {
  readonly #regions = new Set<Region>();

  constructor(private readonly key: number) {}

  map(bytes: number): Region {
    const firstPage = Math.max(0, ...[...this.#regions].map((region) => region.firstPage + region.pages));
    const region = new Region(firstPage, Math.ceil(bytes / PAGE_BYTES), this.key);
    if (firstPage + region.pages > FRAME_MASK)
      throw new HostError("The model has no more memory. Ask for a smaller size.");
    this.#regions.add(region);
    return region;
  }

  unmap(region: Region): void {
    this.#regions.delete(region);
  }
}
