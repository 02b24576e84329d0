import { expect, it } from "vitest";
import { importedText as read } from "./importing.js";

const linesOf = (...lines) => `${lines.join("\n")}\n`;
const run = (...lines) =>
  linesOf(" Performance counter stats for 'system wide':", ...lines, " 4.0 seconds time elapsed");
const csv = (count, event = "UNC_M_CAS_COUNT.RD") => `${count},,${event},4000,100.00,,`;
const intervals = (...rows) => linesOf(...rows.map(([time, count]) => `${time.toFixed(9)},${csv(count)}`));

it.each([
  ["50,000,000 unc_e_wpq_inserts", /\(MCDRAM\).* 0.8 GB\/s written, at 64 bytes/],
  ["50,000,000 uncore_hbm_0/cas_count_read/\n50,000,000 uncore_hbm_1/cas_count_read/", /\(HBM\).* 0.8 GB\/s read/],
  ["25,000,000 UNC_M_PMM_RPQ_INSERTS\n25,000,000 UNC_M_PMM_CMD1.RD", /\(PMM\).* 0.4 GB\/s read/],
  ["25,000,000 UNC_CXLDP_TxC_AGF_INSERTS.M2S_DATA", /CXL.* 0.4 GB\/s written/],
])("gives the rate of %j in a warning, and not in DRAM's traffic", async (lines, warning) => {
  const { total, warned } = await read(run("10 UNC_M_CAS_COUNT.RD", lines));
  expect([total("dram.read"), warned]).toEqual([640, expect.stringMatching(warning)]);
});

it("warns if every DRAM counter reads zero, and only then", async () => {
  expect((await read(linesOf(csv(0), csv(0, "UNC_M_CAS_COUNT.WR")))).warned).toMatch(/no measurement.*perf stat -a/);
  expect((await read(linesOf(csv(9), csv(0, "UNC_M_CAS_COUNT.WR")))).warned).not.toMatch(/no measurement/);
});

it.each([
  ["one die's counts are running totals", [500, 490, 505, 495], /running total under S0-D1,/],
  ["there are only two intervals", [500, 490], /running total under S0-D1,/],
  ["both dies' traffic grows", [100, 200, 300, 400], /^$/],
])("warns as it should if %s", async (_, firstDie, warning) => {
  const rows = firstDie.flatMap((count, index) =>
    [count, 510 * (index + 1)].map((value, die) => `${index + 1}.000000000,S0-D${die},1,${csv(value)}`),
  );
  expect((await read(linesOf(...rows))).warned).toMatch(warning);
});

it.each([
  ["a burst", ["S0-D0", "S0-D1"], [90, 10, 20, 10], [90, 100, 120, 130], /running total/],
  ["a ramp", ["S1-D0", "S1-D1"], [10, 30, 50], [10, 40, 90], /running total under S1-D1/],
  ["steady traffic that rises a little", ["S0-D0", "S0-D1"], [50, 49], [50, 52], /^$/],
  ["a ramp on one socket", ["S0", "S1"], [50, 49, 51], [50, 900, 2000], /^$/],
])("tells running totals from differences in %s", async (_, places, one, other, warning) => {
  const rows = one.flatMap((count, index) =>
    [count, other[index]].map((value, at) => `${index + 1}.000000000,${places[at]},1,${csv(value)}`),
  );
  expect((await read(linesOf(...rows))).warned).toMatch(warning);
});

const perPlace = (counts) =>
  run(...Object.entries(counts).map(([place, count]) => `${place} ${count ?? "<not counted>"} UNC_M_CAS_COUNT.RD`));

it.each([
  [{ CPU0: 5, CPU24: null }, true],
  [{ CPU0: 5, CPU24: null, CPU48: null, CPU72: null }, true],
  [{ CPU0: 5, CPU1: 0, CPU2: null, CPU3: 0 }, true],
  [{ CPU0: 5, CPU1: null, CPU2: null, CPU3: null }, false],
  [{ CPU0: 5, CPU1: null, CPU2: 7, CPU3: null }, false],
  [{ "S0-D0 1": 5, "S0-D1 0": null }, false],
])("tells a socket that was not counted from fillers in %j", async (counts, warns) =>
  expect(/no usable uncore count|not counted/.test((await read(perPlace(counts))).warned)).toBe(warns),
);

it("gives no sum if none of a socket's dies was counted", async () =>
  expect((await read(perPlace({ "S0-D0 1": 5, "S1-D0 1": null }))).total("dram.read")).toBeNull());

it("gives no sum if a box that perf opened was not counted", async () => {
  const text = run("7 uncore_imc_0/cas_count_read/", "<not counted> uncore_imc_1/cas_count_read/");
  expect((await read(text)).total("dram.read")).toBeNull();
});

it("leaves out an uncore event that was opened on the core PMU", async () => {
  const { total, warned } = await read(run("800 unc_m_cas_count.rd [cpu]", "5 unc_m_cas_count.rd [uncore_imc_2]"));
  expect([total("dram.read"), warned]).toEqual([320, expect.stringMatching(/Line 2: .*core PMU/)]);
});

it.each([
  ["1.5,10,,EVENT,4000,100,,", "3.0001,20,,EVENT,1.2E+10,100,,", 3.0001],
  ["1,5;10;;EVENT;4000;100;;", "3;20;;EVENT;1,2E+10;99,9;;", 3],
  ["1.5\t10\t\tEVENT\t4000\t100", "3\t2E+1\t\tEVENT\t4000\t100", 3],
])("reads %j and %j as a spreadsheet saves them", async (first, second, duration) => {
  const { total, seconds } = await read(linesOf(first, second).replaceAll("EVENT", "UNC_M_CAS_COUNT.RD"));
  expect([total("dram.read"), seconds]).toEqual([30 * 64, duration]);
});

it("sums the runs of a loop, each of the given length", async () => {
  const text = linesOf(...[1, 2, 4].flatMap((count) => [csv(count), csv(10 * count, "UNC_M_CAS_COUNT.WR")]));
  const { total, seconds, warned } = await read(text, { seconds: 5 });
  expect([total("dram.total"), seconds, warned]).toEqual([77 * 64, 15, expect.stringMatching(/3 times/)]);
});

it.each([
  ["repeats an event", "RRW RRW RRW", 3],
  ["lacks a line", "RW R RW RW", 4],
  ["lacks a first line", "RW W RW", 3],
  ["is one run with a repeated event", "RWR", 1],
])("counts the runs of a loop that %s", async (_, order, runs) => {
  const lines = order.match(/\w/g).map((kind) => csv(10, `UNC_M_CAS_COUNT.${kind === "R" ? "RD" : "WR"}`));
  const { rate, seconds } = await read(linesOf(...lines), { seconds: 2 });
  expect([seconds, rate("dram.total")]).toEqual([2 * runs, 10 * 64]);
});

it.each([
  ["later stamps", [1.0002, 80, 1.0004, 95, 1.0007, 70], 3, /another run\./],
  ["a last moment in each run", [1.0002, 9000, 1.0005, 2, 1.0007, 9000, 1.0011, 3], 2, /another run\./],
  ["runs of a whole and a short interval", [1, 90, 1.4, 30, 1.001, 90, 1.3, 30], 2.7, /^$/],
  ["one run with a last moment", [1.0002, 9000, 1.0005, 2], 1, /^$/],
  ["a second stamp that may be either", [1.0002, 9000, 1.0005, 900], 1, /taken for the end/],
])("finds the runs of a loop of -I with %s", async (_, pairs, duration, warning) => {
  const rows = pairs.flatMap((time, index) => (index % 2 === 0 ? [[time, pairs[index + 1]]] : []));
  const { seconds, warned } = await read(intervals(...rows));
  expect([seconds, warned]).toEqual([expect.closeTo(duration, 2), expect.stringMatching(warning)]);
});

it("warns of a loop whose runs end within their first interval", async () =>
  expect((await read(intervals([0.61, 90], [0.4, 90], [0.47, 90]))).warned).toMatch(/^Line 3: .*may be another run/));

const COLUMNS = "#   time   counts unit events";
const plain = (time, count) => `${time.toFixed(9)} ${count} UNC_M_CAS_COUNT.RD`;

it.each([
  ["a loop", [COLUMNS, plain(1.0001, 9000), COLUMNS, plain(1.0003, 5), COLUMNS, plain(1.2, 70)], 3.2],
  ["a run that clears the screen", [COLUMNS, plain(1, 50), COLUMNS, plain(2, 60), COLUMNS, plain(3, 70)], 3],
  ["a run with a busy last half interval", [COLUMNS, plain(2, 100), plain(3, 105)], 3],
])("takes the headings of %s into account", async (_, lines, duration) =>
  expect(await read(linesOf(...lines))).toMatchObject({ seconds: expect.closeTo(duration, 2), warnings: [] }),
);

it("takes the period from the stamp of an interval that is cut short", async () => {
  const rows = [4, 6].flatMap((time) => [`${time}.000000000,S0,1,${csv(time)}`, `${time}.000000000,S1,1,${csv(90)}`]);
  const text = `${linesOf(...rows.slice(1), `8.000000000,S0,1,${csv(5)}`)}8.000000000,S1`;
  expect((await read(text)).rate("dram.read", 1)).toBe(45 * 64);
});

it("does not take an event that is in two groups of one run for a loop", async () => {
  const text = linesOf(csv(3), csv(1, "cycles"), csv(3), csv(1, "instructions"));
  expect((await read(text)).total("dram.read")).toBe(3 * 64);
});

it.each([
  ["two late lines", { 14: 90, 16: 100 }, 4, /cut out/],
  ["lines from two stretches", { 1: 90, 2: 100, 3: 95, 7: 100, 8: 90 }, 5, /cut out/],
  ["two late lines with other counts", { 12: 90, 13: 200 }, 13, /cut out.*--from/],
  ["a busy stretch after an idle one", { 1: 10, 2: 10, 3: 10, 13: 100, 14: 100 }, 5, /cut out/],
  ["two lines, of which the first may be the run's second", { 2: 100, 3: 100 }, 3, /cut out.*--from/],
  ["one late line", { 30: 90 }, 30, /only interval.*--seconds/],
  ["a run with a short last interval", { 2: 400, 2.5: 100 }, 2.5, /^$/],
  ["a run with a short and busy last interval", { 2: 100, 2.6: 100 }, 2.6, /^$/],
  ["a run in which perf was held up", { 1: 100, 2: 100, 3: 100, 6: 300 }, 6, /^$/],
])("finds the time of %s", async (_, counts, duration, warning) => {
  const { seconds, warned } = await read(intervals(...Object.entries(counts).map(([time, n]) => [Number(time), n])));
  expect([seconds, warned]).toEqual([duration, expect.stringMatching(warning)]);
});

it("takes the length of a lone interval from --seconds", async () =>
  expect(await read(intervals([30, 90]), { seconds: 2 })).toMatchObject({ seconds: 2, warnings: [] }));

it.each([
  "1767607200 ",
  "1767607200.25,",
  "10:00:00 ",
  "[2026-01-05 10:00:00] ",
  "2026-01-05T10:00:00+01:00 ",
  "2026-01-05 10:00:00.123,",
  "Jan  5 10:00:00 node7 perf[412]: ",
  "Mon Jan  5 10:00:00 UTC 2026: ",
  "Mon Jan  5 10:00:00 PM CET 2026 ",
  "Mon 05 Jan 2026 10:00:00 AM GMT ",
  "Mon, 05 Jan 2026 10:00:00 -0800 ",
  "1767607200250 ",
  "2026-01-05 10:00:00,123,",
])("reads lines after %j", async (stamp) => {
  for (const text of [run("  250  UNC_M_CAS_COUNT.RD"), intervals([2, 110], [4, 140])]) {
    const { total, seconds } = await read(text.replace(/^(?=.)/gm, stamp));
    expect([total("dram.read"), seconds]).toEqual([250 * 64, 4]);
  }
});

it.each([
  "2026-01-05T10:00:0#-0800",
  "2026-01-05-10-00-0#",
  "20260105-10000#",
  "10:00:0#",
  "Jan 05 10:00:0#",
  "Mon, 05 Jan 2026 10:00:0# -0800",
])("takes %j before each run of a loop for a date", async (stamp) => {
  const text = linesOf(...[1, 2].map((second) => `${stamp.replace("#", second)},${csv(300)}`));
  expect((await read(text, { seconds: 1 })).rate("dram.read")).toBe(300 * 64);
});

it("still sums the threads of one run", async () => {
  const { total, seconds } = await read(linesOf(`7z-41,${csv(3)}`, `603.bwaves-42,${csv(4)}`), { seconds: 1 });
  expect([total("dram.read"), seconds]).toEqual([7 * 64, 1]);
});

it.each([
  ["5.00 MiB uncore_imc_free_running_0/data_total/", "dram.total", 5 * 2 ** 20],
  ["100 arm_cmn_0/hnf_mc_reqs/", "dram.total", 6400],
  ["port\n0000:3a 6 2 0 0", "dma.fromHost", 6 * 2 ** 20],
])("reads %j without a heading", async (line, quantity, bytes) =>
  expect((await read(linesOf(line))).total(quantity)).toBe(bytes),
);
