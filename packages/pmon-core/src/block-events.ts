import type { Metric } from "./run-file/index.js";

/** Linux counts a drive's traffic in sectors of 512 bytes, whatever the drive's own are. */
export const SECTOR_BYTES = 512;

export const BLOCK_EVENTS = { read: "block.sectors_read", written: "block.sectors_written" } as const;

const caveat = "From Linux's block layer, so it covers drives and no other device.";

export const BLOCK_METRICS: readonly Metric[] = [
  { name: "block.BYTES_READ", formula: `${BLOCK_EVENTS.read} * ${SECTOR_BYTES}`, measures: "dma.toHost", caveat },
  {
    name: "block.BYTES_WRITTEN",
    formula: `${BLOCK_EVENTS.written} * ${SECTOR_BYTES}`,
    measures: "dma.fromHost",
    caveat,
  },
];
