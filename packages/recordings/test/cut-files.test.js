import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { imported, importedText as read } from "./importing.js";
import { SAMPLES } from "./samples.js";

const steady = (lineOf) => [1, 2].flatMap((time) => [0, 1].map((box) => `${lineOf(time, box)}\n`)).join("");
/** Every interval has the same traffic, so any part that is whole gives the same rate. */
const STEADY = {
  perfText: steady((time, box) => ` ${time}.000000000  1,234  unc_m_cas_count.rd [uncore_imc_${box}]`),
  perfCsv: steady((time, box) => `${time}.000000000,1234,,uncore_imc_${box}/cas_count_read/,9,100.00,,`),
  perfJson: steady(
    (time, box) =>
      `{"interval" : ${time}.0, "counter-value" : "1234.0", "event" : "uncore_imc_${box}/cas_count_read/"}`,
  ),
  perfIostat: `port\n${steady((time, box) => `${time}.000000000 0000:0${box} 123 456 0 78`)}`,
  rawCsv: `seconds,channel,event,count\n${steady((time, box) => `${time},${box},CAS_COUNT.RD,1234`)}`,
  ...Object.fromEntries(
    ["pcmHbm", "pcmCxlPorts", "pcmRanks", "pcmCsvRanks", "likwidTimeline", "likwidTimelineOfEvents"].map((name) => [
      name,
      SAMPLES[name],
    ]),
  ),
};

const ratesOf = ({ rate }) => ["dram.read", "dram.total", "dma.fromHost"].map((name) => Math.round(rate(name)));

it.each(Object.entries(STEADY))("%s keeps its rates wherever its end is cut", async (_, text) => {
  const rates = ratesOf(await read(text));
  expect(Math.max(...rates)).toBeGreaterThan(0);
  const path = join(folderWith(), "file");
  for (let length = Math.round(0.7 * text.length); length < text.length; length++) {
    writeFileSync(path, text.slice(0, length));
    // A cut within the first row of figures may leave nothing to read.
    const result = await imported(path).catch((error) => error);
    if (result instanceof Error) expect(result.message).toMatch(/Found no counts/);
    else expect(ratesOf(result), text.slice(0, length)).toEqual(rates);
  }
});

it.each([
  ["perfDated", "300      UNC_M_CAS_CO", "dram.total", 1500 * 64],
  ["pcmCxlPorts", "SKT  1 Mem Write(MB/s) :   4", "dram.write", 120e6],
  ["pcmCsvRanks", "40.00,4.", "dram.write", 7e6],
  ["likwidRanks", "| 1000 | 0 | 30", "dram.read", 9000 * 64],
  ["likwidCsv", "MBOX0C1,1", "dram.write", null],
  ["likwidTimeline", "500.0 1.2", "dram.total", 1.5e9],
  ["perfIostat", "0000:80                  99", "dma.fromHost", 2 ** 20],
])("%s, cut after %j, gives what is whole and warns", async (name, end, quantity, bytes) => {
  const text = SAMPLES[name];
  const { total, warned } = await read(text.slice(0, text.lastIndexOf(end) + end.length));
  expect([total(quantity), warned]).toEqual([bytes, expect.stringMatching(/cut short/)]);
});

const LIKWID_CSV = "Event,Counter,HWThread 0\nCAS_COUNT_RD,MBOX0C0,700\nCAS_COUNT_RD,MBOX1C0,";
const TIMELINE = "# GID|EventCount|CpuCount|Total runtime [s]|CAS_COUNT_RD\n1 1 1 1.0 700\n1 1 1 2.0 ";

it.each([
  ["port\n0000:16 4 0 0 0\n0000:3a 6 2 0 17", "dma.fromHost", 10 * 2 ** 20, /17, .*is used.*line break/],
  [`${LIKWID_CSV}300`, "dram.read", 1000 * 64, /300, .*is used.*line break/],
  [`${LIKWID_CSV}30`, "dram.read", 700 * 64, /left out.*line break/],
  [`${LIKWID_CSV}3.05`, "dram.read", 700 * 64, /left out/],
  [`${LIKWID_CSV}3.00e+02`, "dram.read", 1000 * 64, /^The recording does not say how long[^\n]*$/],
  [`${TIMELINE}300`, "dram.read", 1000 * 64, /is used/],
  [`${TIMELINE}30`, "dram.read", 700 * 64, /left out/],
  ["Performance counter stats for 'x':\n 9 uncore_imc/cas_count_read/", "dram.read", 9 * 64, /^The last run ends/],
])("judges the last row of %j, which has no line break", async (text, quantity, bytes, warning) => {
  const { total, warned } = await read(text);
  expect([total(quantity), warned]).toEqual([bytes, expect.stringMatching(warning)]);
});

it.each([
  [2, /^$/],
  [6, /Line 1 declares 6 rows of events, but only 2/],
])("compares a likwid table of two rows with the %i that its title declares", async (rows, warning) => {
  const text = `TABLE,Group 1 Raw,MEM,${rows}\n${LIKWID_CSV}300\nMetric,HWThread 0\nRuntime (RDTSC) [s],3\n`;
  expect((await read(text)).warned).toMatch(warning);
});

it.each(["perfUmc", "perfJson", "perfDated", "perfCsvPerNode", "pcmHbm", "pcmRanks", "pcmCsvRanks", "likwidTimeline"])(
  "%s is the same without its last line break",
  async (name) => {
    const [whole, unended] = [await read(SAMPLES[name]), await read(SAMPLES[name].trimEnd())];
    expect([unended.values, unended.warnings]).toEqual([whole.values, whole.warnings]);
  },
);
