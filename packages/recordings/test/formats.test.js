import { expect, it } from "vitest";
import { importedText as read } from "./importing.js";
import { SAMPLES, SAVED_FORMS } from "./samples.js";

const MiB = 2 ** 20;

it.each([
  ["perfWithMetric", "dram.total", undefined, 400 * MiB, 4],
  ["perfAppended", "dram.total", undefined, 16_000 * 64, 2],
  ["perfMultiplexed", "dram.total", undefined, 10_000 * 64, 1],
  ["perfUmc", "dram.total", undefined, 1000 * 64, 1],
  ["perfBogusInterval", "dram.read", undefined, 1500 * MiB, 3],
  ["perfCsvPerNode", "dram.read", 1, 20.25 * MiB, null],
  ["perfJson", "dram.read", undefined, 5000 * 64, 2],
  ["perfJsonWithoutBrace", "dram.read", undefined, 5000 * 64, null],
  ["perfIostat", "dma.fromHost", undefined, 1000 * MiB, 2],
  ["perfIostat", "dma.toHost", undefined, 40 * MiB, 2],
  ["pcmText", "dram.total", 1, 2 * 33e6, 2],
  ["pcmCsv", "dram.read", 0, 2 * 120e6, 4],
  ["likwidCsv", "dram.read", 1, 3000 * 64, 0.5],
  ["likwidCsv", "dram.write", 0, 10 * 64, 0.5],
  ["likwidCsv", "LONGEST_LAT_CACHE_MISS", undefined, 800, 0.5],
  ["likwidSumsOnly", "dram.total", undefined, 4800 * 64, 10],
  ["likwidAbsentChannel", "dram.read", undefined, 2000 * 64, 1.5],
  ["likwidWrapped", "dram.read", undefined, null, 1.5],
  ["likwidWrapped", "dram.write", undefined, 500 * 64, 1.5],
  ["pcmCxlPorts", "dram.write", 0, 4 * 20e6, 4],
  ["pcmCxlPorts", "Ch Write", 0, 4 * 20e6, 4],
  ["pcmCxlWritesOnly", "dram.total", undefined, 4 * 460e6, 4],
  ["pcmHbm", "dram.read", 1, 4 * 200e6, 4],
  ["pcmHbm", "dram.write", undefined, 4 * 20e6, 4],
  ["pcmPmm", "dram.total", 0, 4 * 100e6, 4],
  ["pcmPmm", "System Read", undefined, 4 * 580e6, 4],
  ["pcmRanks", "dram.read", 0, 4 * 90e6, 4],
  ["pcmRanks", "dram.write", 1, 4 * 3e6, 4],
  ["pcmCsvRanks", "dram.total", 0, 4 * 77e6, 4],
  ["pcmCsvOtherMemory", "dram.total", 0, 4 * 100e6, 4],
  ["likwidRanks", "dram.read", 1, 5000 * 64, 2.5],
  ["likwidMetrics", "dram.read", 0, 3e9, 4],
  ["likwidMetrics", "dram.write", undefined, 502e6, 4],
  ["likwidTimeline", "dram.total", 1, 0.5e9, 1],
  ["likwidTimelineOfEvents", "dram.read", 0, 10_600 * 64, 4],
  ["likwidTimelineOfEvents", "INSTR_RETIRED_ANY", undefined, 60, 4],
  ["perfDated", "dram.total", undefined, 3000 * 64, 2],
])("%s gives %s on socket %s as %s in %s s", async (sample, name, socket, amount, duration) => {
  const { total, seconds } = await read(SAMPLES[sample]);
  expect([total(name, socket), seconds]).toEqual([amount, duration]);
});

it.each([
  ["perfBogusInterval", /Line 3: .*impossible rate.*2\^32/],
  ["likwidWrapped", /DRAM_READS .*2\^64/],
  ["pcmCsv", /Line 3: "P. Write" .*impossible.* There are 2 such cases/],
  ["perfJsonWithoutBrace", /lacks a brace/],
  ["perfMultiplexed", /multiplexed, running as little as 50%/],
  ["perfPerChannel", /1 of 2 counters read zero throughout/],
  ["perfCsvPerNode", /does not say how long/],
  ["pcmCxlPorts", /^The traffic of CXL .* 0.8 GB\/s read and 0.3 GB\/s written\.$/],
  ["pcmCxlWritesOnly", /^The traffic of CXL .* 0.9 GB\/s read and 0.4 GB\/s written\.$/],
  ["pcmHbm", /^.*\(HBM\).* 6 GB\/s read and 1.5 GB\/s written\.$/],
  ["pcmPmm", /^.*\(PMM\).* 0.5 GB\/s read and 0.25 GB\/s written\.$/],
  ["pcmCsvOtherMemory", /^.*\(HBM\).* 5 GB\/s read and 2 GB.*\n.*CXL.* 0.6 GB\/s read and 0.4 GB\/s written\.$/],
  ["pcmRanks", /only the DIMM ranks/],
  ["likwidMetrics", /likwid's own metric is used/],
])("%s warns %s", async (sample, warning) => expect((await read(SAMPLES[sample])).warned).toMatch(warning));

it("gives the counts of a range of time, and keeps events that are no traffic", async () => {
  const busy = await read(SAMPLES.rawCsv, { from: 2, to: 5 });
  const totals = [busy.total("dram.read"), busy.total("dram.write")];
  expect([...totals, busy.rate("DCLK", 0)]).toEqual([18_000 * 64, 12_000 * 64, 1330]);
  expect((await read(SAMPLES.rawCsv, { to: 2 })).rate("dram.total")).toBe(2 * 64);
});

it.each(SAVED_FORMS)("every format gives the same with %s", async (_, save) => {
  for (const [name, text] of Object.entries(SAMPLES)) {
    const [saved, plain] = [await read(save(text)), await read(text)];
    expect([name, saved.values, saved.seconds]).toEqual([name, plain.values, plain.seconds]);
  }
});
