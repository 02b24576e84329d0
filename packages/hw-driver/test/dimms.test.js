import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { readDimmPeak } from "../src/host/dimms.ts";
import { SystemFiles } from "../src/index.ts";

/** A memory device as SMBIOS 2.8 lays it out: rated for 3200 MT/s, and set to 2400. */
function device([locator, bank, megabytes = 16384], index) {
  const raw = Buffer.alloc(0x28);
  raw.set([17, 0x28]);
  raw.writeUInt16LE(megabytes, 0x0c);
  raw.set([1, 2], 0x10);
  raw.writeUInt16LE(3200, 0x15);
  raw.writeUInt16LE(2400, 0x20);
  return [`sys/firmware/dmi/entries/17-${index}/raw`, Buffer.concat([raw, Buffer.from(`${locator}\0${bank}\0\0`)])];
}
const peakOf = (devices, more = {}) =>
  readDimmPeak(new SystemFiles(folderWith({ ...Object.fromEntries(devices.map(device)), ...more })))?.bytesPerSecond;

it("counts each populated channel once, at the configured speed", () => {
  const banks = [
    ["P0_Node0_Channel0_Dimm0"],
    ["P0_Node0_Channel0_Dimm1"],
    ["P0_Node0_Channel1_Dimm0", 0],
    ["P1_Node1_Channel0_Dimm0"],
  ];
  expect(peakOf(banks.map((bank) => ["DIMM", ...bank]))).toBe(2 * 19.2e9);
  expect(
    peakOf([
      ["DIMM 0", "P0 CHANNEL A"],
      ["DIMM 1", "P0 CHANNEL A"],
      ["DIMM 0", "P0 CHANNEL B"],
    ]),
  ).toBe(2 * 19.2e9);
});

it("counts two DIMMs on a channel once where the firmware names the slot first", () => {
  const slots = ["CPU0_DIMM0_ChannelA", "CPU0_DIMM1_ChannelA", "CPU1_DIMM0_ChannelA", "CPU1_DIMM1_ChannelA"];
  expect(peakOf(slots.map((slot) => [slot, "BANK 0"]))).toBe(2 * 19.2e9);
});

it("asks EDAC where the firmware names no channel, and otherwise does not guess", () => {
  const slots = [
    ["A1", "Not Specified"],
    ["A2", "Not Specified"],
  ];
  const edac = (dimm) => ({
    [`sys/devices/system/edac/mc/mc0/dimm${dimm}/dimm_location`]: `channel 0 slot ${dimm} `,
    [`sys/devices/system/edac/mc/mc0/dimm${dimm}/size`]: 16384,
  });
  expect([peakOf(slots, { ...edac(0), ...edac(1) }), peakOf(slots), peakOf([])]).toEqual([
    19.2e9,
    undefined,
    undefined,
  ]);
});
