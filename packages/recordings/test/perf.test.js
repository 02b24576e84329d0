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
  ["both dies' traffic grows", [100, 200, 300, 400], /^$/],
])("warns as it should if %s", async (_, firstDie, warning) => {
  const rows = firstDie.flatMap((count, index) =>
    [count, 510 * (index + 1)].map((value, die) => `${index + 1}.000000000,S0-D${die},1,${csv(value)}`),
  );
  expect((await read(linesOf(...rows))).warned).toMatch(warning);
});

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

it("does not take an event that is in two groups of one run for a loop", async () => {
  const text = linesOf(csv(3), csv(1, "cycles"), csv(3), csv(1, "instructions"));
  expect((await read(text)).total("dram.read")).toBe(3 * 64);
});

it.each([
  ["two late lines", { 14: 90, 16: 100 }, 4, /cut out/],
  ["lines from two stretches", { 1: 90, 2: 100, 3: 95, 7: 100, 8: 90 }, 5, /cut out/],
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
])("reads lines after %j", async (stamp) => {
  for (const text of [run("  250  UNC_M_CAS_COUNT.RD"), intervals([2, 110], [4, 140])]) {
    const { total, seconds } = await read(text.replace(/^(?=.)/gm, stamp));
    expect([total("dram.read"), seconds]).toEqual([250 * 64, 4]);
  }
});

it.each([
  ["5.00 MiB uncore_imc_free_running_0/data_total/", "dram.total", 5 * 2 ** 20],
  ["100 arm_cmn_0/hnf_mc_reqs/", "dram.total", 6400],
  ["port\n0000:3a 6 2 0 0", "dma.fromHost", 6 * 2 ** 20],
])("reads %j without a heading", async (line, quantity, bytes) =>
  expect((await read(linesOf(line))).total(quantity)).toBe(bytes),
);
