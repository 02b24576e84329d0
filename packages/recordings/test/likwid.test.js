import { expect, it } from "vitest";
import { importedText as read } from "./importing.js";
import { SAMPLES } from "./samples.js";

const table = (...rows) => rows.map((cells) => `| ${cells.join(" | ")} |\n`).join("");
const region = (times, counts) => {
  const threads = times.map((_, index) => `HWThread ${index}`);
  return table(
    ["Region Info", ...threads],
    ["RDTSC Runtime [s]", ...times],
    ["Event", "Counter", ...threads],
    ...counts.map((row, box) => ["CAS_COUNT_RD", `MBOX${box}C0`, ...row]),
  );
};

it("takes a region's time from the thread that read the uncore", async () => {
  const { seconds, rate } = await read(region([9, 3], [[0, 600]]));
  expect([seconds, rate("dram.read")]).toEqual([3, 200 * 64]);
});

it("gives each socket the rate of its own thread's time", async () => {
  const { rate, warned } = await read(region([2, 8], [[600, 800]]));
  expect([rate("dram.read", 0), rate("dram.read", 1)]).toEqual([300 * 64, 100 * 64]);
  expect(warned).toMatch(/scaled up/);
});

it.each(["nan", "-nan", "inf", "3.1e+19", "9000000000000000"])("sums the channels beside one of %s", async (cell) => {
  const { total, warned } = await read(region([1], [[30], [cell], [12]]));
  expect([total("dram.read"), warned]).toEqual([42 * 64, expect.stringMatching(/^MBOX1: no usable count/m)]);
});

it("gives no sum if the only channels with a number read zero", async () =>
  expect((await read(region([1], [["nan"], [0]]))).total("dram.read")).toBeNull());

it("warns that four of Zen's channels are not all", async () => {
  const rows = [4, 5, 6, 7].map((channel, counter) => [`DRAM_CHANNEL_${channel}`, `DFC${counter}`, 10]);
  expect((await read(table(["Event", "Counter", "HWThread 0"], ...rows))).warned).toMatch(/only 4 of the 8/);
});

it("sums the ranks of several hosts, on no socket", async () => {
  const { values, warned } = await read(
    SAMPLES.likwidRanks.replaceAll(/n01.hpc:1:1[67]/g, (rank) => `n02:1:${rank.at(-1) - 6}`),
  );
  expect(values.filter(({ name }) => name === "dram.read")).toMatchObject([{ socket: null, value: 13_000 * 64 }]);
  expect(warned).toMatch(/^The counts of 2 hosts are summed[^\n]*$/);
});

it("uses the metrics if it knows none of the events", async () => {
  const events = table(["Event", "Counter", "HWThread 0", "HWThread 1"], ["PM_MBA0_READ_BYTES", "MBOX0C0", 5, 0]);
  expect((await read(events + SAMPLES.likwidMetrics)).total("dram.read")).toBe(3e9);
});

it("does not take the metrics of the HBM group for DRAM's", async () => {
  const { total, warned } = await read(`Group 1: HBM\n${SAMPLES.likwidMetrics}`);
  expect([total("dram.read"), warned]).toEqual([null, expect.stringMatching(/\(HBM\).* 0.75 GB\/s read/)]);
});

it("reads a timeline whose header has only spaces between its names", async () =>
  expect((await read(SAMPLES.likwidTimeline.replaceAll("|", " "))).total("dram.total")).toBe(3e9));

it("scales up the counts of a timeline's groups, which take turns", async () => {
  const header = (event) => `# GID|EventCount|CpuCount|Total runtime [s]|${event}\n`;
  const rows = "1 1 1 1.0 50\n2 1 1 2.0 7\n1 1 1 3.0 70\n2 1 1 4.0 9\n";
  const { rate } = await read(`# HWThreads: 0\n${header("CAS_COUNT_RD")}${header("CAS_COUNT_WR")}${rows}`);
  expect([rate("dram.read"), rate("dram.write")]).toEqual([60 * 64, 8 * 64]);
});

it("says what to record if a timeline has no memory traffic", () =>
  expect(read(SAMPLES.likwidTimeline.replaceAll("Memory", "L2"))).rejects.toThrow(/-g MEM/));

it("does not count the time of a timeline's spoilt row, and warns of missing rows", async () => {
  const timeline = (...rows) => `# GID|EventCount|CpuCount|Total runtime [s]|CAS_COUNT_RD\n${rows.join("\n")}\n`;
  const { seconds, rate } = await read(timeline("1 1 1 1.0 50", "1 1 1 2.0 5step 3", "1 1 1 3.0 70"));
  expect([seconds, rate("dram.read")]).toEqual([2, 60 * 64]);
  expect((await read(timeline("1 1 1 1.0 50", "1 1 1 5.0 70"))).warned).toMatch(/Line 3: .*cut out/);
});

it("warns of a socket that has only nan, and not of threads that read no uncore", async () => {
  expect((await read(region([1, 1, 1], [[30, 0, "nan"]]))).warned).toMatch(/^CPU2: no usable uncore count/m);
  expect((await read(region([1, 1, 1], [[30, "nan", "nan"]]))).warned).toBe("");
});

it("gives no sum if a host has only nan", async () => {
  const text = table(["Event", "Counter", "n1:0:4", "n2:1:4"], ["CAS_COUNT_RD", "MBOX0C0", "nan", 8]);
  expect((await read(text)).total("dram.read")).toBeNull();
});

it("warns of a timeline's lone late row, and takes its length from --seconds", async () => {
  const text = "# GID|EventCount|CpuCount|Total runtime [s]|CAS_COUNT_RD\n1 1 1 40.0 50\n";
  expect((await read(text)).warned).toMatch(/only row.*--seconds/);
  expect(await read(text, { seconds: 2 })).toMatchObject({ seconds: 2, warnings: [] });
});

const BANDWIDTH = ["Memory bandwidth [MBytes/s]", 80];

it.each([
  ["alone", [], 1, /one second is assumed/],
  ["beside its volume", [["Memory data volume [GBytes]", 0.4]], 5, /divided by its bandwidth/],
  [
    "beside a volume that is rounded",
    [
      ["Runtime (RDTSC) [s]", "0.0020"],
      ["Memory data volume [GBytes]", "0.0002"],
    ],
    0.002,
    /^[^\n]*own metric[^\n]*$/,
  ],
])("keeps a printed bandwidth %s", async (_, rows, duration, warning) => {
  const { rate, seconds, warned } = await read(table(["Metric", "HWThread 0"], BANDWIDTH, ...rows));
  expect([rate("dram.total"), seconds, warned]).toEqual([80e6, duration, expect.stringMatching(warning)]);
});
