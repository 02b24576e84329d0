import { expect, it } from "vitest";
import { parseDimmPeak } from "../src/dimm-peak.ts";

// The pairs of names are JEDEC's.
it.each([
  ["DDR5-4800", 4800],
  ["4800 MT/s", 4800],
  ["MRDIMM-8800", 8800],
  ["PC5-38400", 4800],
  ["PC5-44800R", 5600],
  ["PC5-4800B-RA0-1010-XT", 4800],
  ["PC4-25600", 3200],
  ["PC4-3200AA", 3200],
  ["PC4-23400", 2933],
  ["pc4-21300", 2666],
  ["PC4-2666V", 2666],
  ["PC4-17000", 2133],
  ["PC3L-12800R", 1600],
  ["PC3-14900", 1866],
  ["PC3-10600", 1333],
  ["PC3-8500", 1066],
])("%s runs at %d MT/s", (name, speed) =>
  expect(parseDimmPeak(`16x${name}`)).toEqual({
    bytesPerSecond: 16 * 8e6 * speed,
    basis: `16 channels at ${speed} MT/s, as given`,
  }),
);

it.each(["16x38400", "16xDDR5-38400", "16xDDR4-25600", "16xPC-3200", "32xLPDDR5X-8533", "16x128GB", "DDR5-4800", ""])(
  "%j is refused with the right form",
  (text) => expect(() => parseDimmPeak(text)).toThrow(/Two DIMMs on one channel count once/),
);
