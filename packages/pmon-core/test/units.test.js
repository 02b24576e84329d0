import { describe, expect, it } from "vitest";
import { formatIdList, formatRate, formatSize, parseIdList, parseSize } from "../src/index.ts";

describe("sizes", () => {
  it.each([
    ["2GB", 2_000_000_000],
    ["2 GiB", 2_147_483_648],
    ["512m", 536_870_912],
    ["16kB", 16_000],
    ["1.5Ki", 1536],
    [" 4096 ", 4096],
    ["64b", 64],
  ])("reads %s", (text, bytes) => expect(parseSize(text)).toBe(bytes));

  it.each(["", "0", "-1GB", "GB", "1,5GB", "2 gigs", "1e9x"])("refuses %j", (text) => {
    expect(() => parseSize(text)).toThrow(/is not a size.*512MiB/);
  });

  it("prints sizes in binary units and rates in decimal ones", () => {
    expect([formatSize(49_152), formatSize(2e9), formatRate(2 ** 30)]).toEqual(["48 KiB", "1.86 GiB", "1.07 GB/s"]);
  });
});

describe("id lists", () => {
  it("reads and writes Linux's notation", () => {
    expect(parseIdList("8,0-2,10-11\n")).toEqual([0, 1, 2, 8, 10, 11]);
    expect(parseIdList("")).toEqual([]);
    expect(formatIdList([11, 0, 1, 2, 8, 10])).toBe("0-2,8,10-11");
  });

  it.each(["(null)", "0-4294967295"])("gives nothing for %s", (text) => expect(parseIdList(text)).toBeUndefined());
});
