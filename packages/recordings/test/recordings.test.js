// Recordings from real servers, against the figures that were worked out for them independently.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith, referenceData } from "../../../test-support/files.js";
import { imported } from "./importing.js";
import { SAVED_FORMS } from "./samples.js";

const folder = referenceData("recordings");
const real = (name, settings) => imported(join(folder, name), settings);
const STREAM = "skx-stream-raw-counters.csv";
const WHILE_BUSY = { from: 19.365, to: 51.725 };

describe.skipIf(!folder)("a real recording", async () => {
  it.each([
    ["perf-human-clx-metric-scaled-twice.txt", "dram.total", undefined, 0.807e9],
    ["perf-json-cas-count.json", "dram.read", undefined, 71.4e6],
    ["perf-human-epyc7742-read-load-appended.txt", "dram.total", undefined, 145.35e9],
    ["pcm-memory-text-snbep-idle.txt", "dram.total", undefined, 8.35e6],
    ["likwid-csv-spr-read-load.csv", "dram.read", 0, 263.4e9],
  ])("%s gives the rate of %s", async (name, quantity, socket, rate) => {
    expect(Math.abs((await real(name)).rate(quantity, socket) / rate - 1)).toBeLessThan(0.002);
  });

  it.each([
    ["perf-human-zen3-df-multiplexed.txt", "dram.total", undefined, 178_447_002 * 64],
    ["perf-human-genoa-umc.txt", "dram.total", undefined, (27_096 + 35_136) * 64],
    ["perf-csv-per-node.csv", "dram.read", 1, 293.57 * 2 ** 20],
    ["perf-iostat-nvme-dd.txt", "dma.fromHost", undefined, 1.0024 * 375_083_606_016],
    ["likwid-csv-spr-read-load.csv", "dram.write", 0, 8_774_966 * 64],
    ["likwid-mem-bdx-stat-tables.txt", "dram.read", undefined, 431.5e9],
    ["likwid-mem-bdx-stat-tables.txt", "dram.write", undefined, 501.9e9],
    ["likwid-mem-bdx-absent-channels.txt", "dram.read", undefined, 36.7821e9],
    ["likwid-mem-bdx-absent-channels.txt", "dram.write", undefined, 25.9019e9],
  ])("%s gives the bytes of %s", async (name, quantity, socket, bytes) => {
    expect(Math.abs((await real(name)).total(quantity, socket) / bytes - 1)).toBeLessThan(1e-4);
  });

  it.each([
    ["perf-interval-client-imc-bogus-delta.txt", /Line 3: .*impossible rate.*2\^32/],
    ["likwid-mem-client-wrapped-counter.txt", /DRAM_READS .*2\^64/],
    ["pcm-memory-2s-empty-channels.csv", /"P. Write" .*impossible/],
    ["perf-json-cas-count-missing-brace.json", /lacks a brace/],
    ["perf-human-zen3-df-multiplexed.txt", /multiplexed/],
    ["perf-noaggr-skx-per-channel.txt", /read zero throughout/],
    ["perf-csv-per-node.csv", /does not say how long/],
  ])("%s warns %s", async (name, warning) => expect((await real(name)).warned).toMatch(warning));

  it("never takes a summed time for the duration, nor a wrapped count for a number", async () => {
    expect((await real("perf-csv-per-node.csv")).seconds).toBeNull();
    expect((await real("likwid-mem-bdx-stat-tables.txt")).seconds).toBeCloseTo(10, 1);
    expect((await real("likwid-mem-client-wrapped-counter.txt")).total("dram.read")).toBeNull();
  });

  it("of STREAM has its exact counts, 192.0 GB/s, and an idle start", async () => {
    const busy = await real(STREAM, WHILE_BUSY);
    expect([busy.total("dram.read") / 64, busy.total("dram.write") / 64]).toEqual([58_598_006_789, 38_486_317_102]);
    expect(busy.rate("dram.total") / 1e9).toBeCloseTo(192.0, 1);
    expect((await real(STREAM, { from: 2, to: 15 })).rate("dram.total") / 1e6).toBeCloseTo(8.0, 1);
  });

  it("keeps events that are no traffic: a DRAM clock of 1330 MHz, and 1.036 reads a cache miss", async () => {
    const channels = 6;
    expect((await real(STREAM, WHILE_BUSY)).rate("DCLK", 0) / channels / 1e6).toBeCloseTo(1330, 0);
    const { total } = await real("likwid-csv-spr-read-load.csv");
    expect(total("CAS_COUNT_RD", 0) / total("LONGEST_LAT_CACHE_MISS")).toBeCloseTo(1.036, 3);
  });

  it.each(SAVED_FORMS)("gives the same with %s", async (_, save) => {
    for (const name of readdirSync(folder).filter((file) => !file.endsWith(".md"))) {
      const { values, seconds } = await imported(
        join(folderWith({ saved: save(readFileSync(join(folder, name), "utf8")) }), "saved"),
      );
      expect({ name, values, seconds }).toEqual({
        name,
        values: (await real(name)).values,
        seconds: (await real(name)).seconds,
      });
    }
  });
});
