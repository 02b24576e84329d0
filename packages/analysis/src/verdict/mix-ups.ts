import type { Quantity } from "@pmon-bench/pmon-core";
import type { Cause } from "./cause.js";

const HALF_OF_TOTAL = {
  kind: "half-of-total",
  weights: { "dram.total": 0.5 },
  text: "It is half of the total of reads and writes under every kernel, so its events do not tell the two apart.",
} as const;

/** What a metric may be counting in place of its quantity, as a weighted sum of quantities. */
export const MIX_UPS: Partial<Record<Quantity, (Cause & { weights: Partial<Record<Quantity, number>> })[]>> = {
  "dram.read": [
    { kind: "swapped", weights: { "dram.write": 1 }, text: "Reads and writes are swapped: it follows the writes." },
    { kind: "extra-traffic", weights: { "dram.total": 1 }, text: "It counts writes as well as reads." },
    HALF_OF_TOTAL,
  ],
  "dram.write": [
    { kind: "swapped", weights: { "dram.read": 1 }, text: "Reads and writes are swapped: it follows the reads." },
    { kind: "extra-traffic", weights: { "dram.total": 1 }, text: "It counts reads as well as writes." },
    HALF_OF_TOTAL,
  ],
  "dram.total": [
    { kind: "partial", weights: { "dram.read": 1 }, text: "It counts only the reads." },
    { kind: "partial", weights: { "dram.write": 1 }, text: "It counts only the writes." },
  ],
  "remote.read": [
    { kind: "filter", weights: { "dram.read": 1 }, text: "Its node filter has no effect: it counts local reads too." },
    {
      kind: "swapped",
      weights: { "dram.read": 1, "remote.read": -1 },
      text: "Local and remote are swapped: it follows the local reads.",
    },
    { kind: "extra-traffic", weights: { "link.data": 1 }, text: "It counts remote writes as well as reads." },
  ],
  "link.data": [
    {
      kind: "partial",
      weights: { "remote.read": 1 },
      text: "It leaves out the data that is written to the other socket.",
    },
  ],
  "local.read": [
    {
      kind: "filter",
      weights: { "local.read": 1, "remote.read": 1 },
      text: "Its node filter has no effect: it counts remote reads too.",
    },
    {
      kind: "swapped",
      weights: { "remote.read": 1 },
      text: "Local and remote are swapped: it follows the remote reads.",
    },
    { kind: "swapped", weights: { "local.write": 1 }, text: "Reads and writes are swapped: it follows the writes." },
  ],
  "local.write": [
    {
      kind: "filter",
      weights: { "local.write": 1, "remote.write": 1 },
      text: "Its node filter has no effect: it counts remote writes too.",
    },
    {
      kind: "swapped",
      weights: { "remote.write": 1 },
      text: "Local and remote are swapped: it follows the remote writes.",
    },
    { kind: "swapped", weights: { "local.read": 1 }, text: "Reads and writes are swapped: it follows the reads." },
  ],
  "remote.write": [
    {
      kind: "filter",
      weights: { "local.write": 1, "remote.write": 1 },
      text: "Its node filter has no effect: it counts local writes too.",
    },
    {
      kind: "swapped",
      weights: { "local.write": 1 },
      text: "Local and remote are swapped: it follows the local writes.",
    },
    { kind: "swapped", weights: { "remote.read": 1 }, text: "Reads and writes are swapped: it follows the reads." },
  ],
  "llc.writeback": [
    {
      kind: "extra-traffic",
      weights: { "dram.write": 1 },
      text: "It counts non-temporal stores too, which pass the LLC by.",
    },
    { kind: "filter", weights: { "dram.read": 1 }, text: "It counts clean victims as well as modified ones." },
  ],
  "link.read": [
    {
      kind: "swapped",
      weights: { "link.write": 1 },
      text: "Reads and writes are swapped: it follows the written data.",
    },
    { kind: "filter", weights: { "link.data": 1 }, text: "It counts written data as well as read responses." },
  ],
  "link.write": [
    {
      kind: "swapped",
      weights: { "link.read": 1 },
      text: "Reads and writes are swapped: it follows the read responses.",
    },
    { kind: "filter", weights: { "link.data": 1 }, text: "It counts read responses as well as written data." },
  ],
  "dma.toHost": [
    {
      kind: "swapped",
      weights: { "dma.fromHost": 1 },
      text: "Reads and writes are swapped: it follows what the device reads from memory.",
    },
    { kind: "extra-traffic", weights: { "dma.toHost": 1, "dma.fromHost": 1 }, text: "It counts both directions." },
  ],
  "dma.fromHost": [
    {
      kind: "swapped",
      weights: { "dma.toHost": 1 },
      text: "Reads and writes are swapped: it follows what the device writes to memory.",
    },
    { kind: "extra-traffic", weights: { "dma.toHost": 1, "dma.fromHost": 1 }, text: "It counts both directions." },
  ],
};
