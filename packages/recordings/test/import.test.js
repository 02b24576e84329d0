import { findPlatform } from "@pmon-bench/pmon-core";
import { describe, expect, it } from "vitest";
import { parseLocaleNumber } from "../src/numbers.ts";
import { importedText as read } from "./importing.js";

const plain = (...lines) =>
  ` Performance counter stats for 'system wide':\n\n${lines.join("\n")}\n\n  2.000000000 seconds time elapsed\n`;

it.each(["en-US", "de-DE", "fr-FR", "de-CH", "en-IN"])("reads numbers as %s writes them", (locale) => {
  for (const value of [0, 7, 999, 1000, 12_345, 1_234_567, 98_765_432_109]) {
    expect(parseLocaleNumber(value.toLocaleString(locale), true)).toBe(value);
    expect(parseLocaleNumber((value + 0.25).toLocaleString(locale), true)).toBe(value + 0.25);
  }
});

describe("perf's output", async () => {
  it("keeps what was not counted apart from zero", async () => {
    const { total } = await read(plain("<not counted>  UNC_M_CAS_COUNT.RD  (0.00%)", "0  UNC_M_CAS_COUNT.WR"));
    expect(["dram.read", "dram.write", "dram.total"].map((name) => total(name))).toEqual([null, 0, null]);
  });

  it("counts traffic once that was recorded under two names", async () => {
    expect(
      (await read(plain("16,384  UNC_M_CAS_COUNT.RD", "1.00 MiB uncore_imc/cas_count_read/"))).total("dram.read"),
    ).toBe(2 ** 20);
  });

  it("reads raw codes by the platform", async () => {
    const text = plain("100  uncore_imc/event=0x4,umask=0xf/");
    expect((await read(text, { platform: findPlatform("icx") })).total("dram.read")).toBe(6400);
    expect((await read(text, { platform: findPlatform("spr") })).total("dram.read")).toBeNull();
  });

  it("names a line that a program has written into", async () => {
    expect((await read(plain("1  UNC_M_CAS_COUNT.RD", "step 3 of 9 1,2 UNC_M_CAS_COUNT.WR"))).warned).toMatch(
      /Line 4 names a counter/,
    );
  });

  it.each([
    ["in two spellings", ["1,000  UNC_M_CAS_COUNT.RD", "1,000  unc_m_cas_count.rd"]],
    ["by name and by code", ["1,000  UNC_M_CAS_COUNT.RD", "1,000  uncore_imc/event=4,umask=3/"]],
    ["merged and for one box", ["100  uncore_imc_0/UNC_M_CAS_COUNT.RD/", "1,000  UNC_M_CAS_COUNT.RD"]],
    [
      "again after the duration",
      ["1,000  UNC_M_CAS_COUNT.RD", "2,000,000,000 ns  duration_time", "1,000  UNC_M_CAS_COUNT.RD"],
    ],
  ])("counts an event once that is there %s", async (_, lines) => {
    const { total, seconds } = await read(plain(...lines), { platform: findPlatform("skx") });
    expect([total("dram.read"), seconds]).toEqual([64_000, 2]);
  });

  it.each([
    "1024, , UNC_M_CAS_COUNT.RD, 5000, 100.00, ,",
    "1024.0,,UNC_M_CAS_COUNT.RD,5000.0,100.0,,",
    "1.024;;UNC_M_CAS_COUNT.RD;5.000.000;100;;",
    "\u00a01\u00a0024\u00a0\u00a0UNC_M_CAS_COUNT.RD",
  ])("reads %j as a spreadsheet or a mail leaves it", async (line) =>
    expect((await read(line)).total("dram.read")).toBe(65_536),
  );

  it("refuses a scaled count that has lost its unit", async () =>
    expect(read("199.87,,uncore_imc/cas_count_read/,1,100.00,,")).rejects.toThrow(/file:1: .*no unit/));

  it("tells runs apart that only follow each other", async () => {
    const run = (count, ns) => `${count},,UNC_M_CAS_COUNT.RD,1,100.00,,\n${ns},ns,duration_time,1,100.00,,\n`;
    const { total, seconds } = await read(run(1, 1e9) + run(2, 2e9) + run(4, 3e9));
    expect([total("dram.read"), seconds]).toEqual([7 * 64, 6]);
  });

  it.each([
    ["gnr", "uncore_imc/event=5,umask=0xcf/", /two schedulers/],
    ["skx", "UNC_IIO_DATA_REQ_OF_CPU.MEM_READ.PART0", /only the ports/],
    ["zen4", "local_processor_read_data_beats_cs0", /only the local/],
    ["zen2", "amd_df/event=0x47,umask=0x38/", /only 1 of the 8 events/],
  ])("on %s, warns that %s is only a part", async (name, event, warning) => {
    expect((await read(plain(`1  ${event}`), { platform: findPlatform(name) })).warned).toMatch(warning);
  });

  it("keeps the number of a socket that reads zero", async () => {
    const { values } = await read(
      plain(...[0, 1, 2, 3].map((socket) => `CPU${18 * socket}  ${socket}  UNC_M_CAS_COUNT.RD`)),
    );
    expect(values.slice(0, 4)).toMatchObject([0, 1, 2, 3].map((socket) => ({ socket, value: 64 * socket })));
  });

  it("does not scale a program's events over the intervals in which it slept", async () => {
    expect(
      (await read("1.000000000,5,,page-faults,9,100.00,,\n2.000000000,<not counted>,,page-faults,0,100.00,,")).total(
        "page-faults",
      ),
    ).toBe(5);
  });

  it.each([[[100, 101]], [[1, 2, 3, 4, 50, 51]]])(
    "warns that lines may be missing from the intervals %j",
    async (times) => {
      expect(
        (await read(times.map((time) => `${time}.000000000,5,,UNC_M_CAS_COUNT.RD,9,100.00,,`).join("\n"))).warned,
      ).toMatch(/cut out/);
    },
  );

  it("joins a long timeline without losing a byte", async () => {
    const lines = Array.from(
      { length: 5000 },
      (_, index) => `${(index + 1).toFixed(9)},${index % 7},,UNC_M_CAS_COUNT.RD,1000,100.00,,`,
    );
    const { total, timeline } = await read(lines.join("\n"));
    const widths = timeline.ends.map((end, index) => end - (timeline.ends[index - 1] ?? 0));
    expect([total("dram.read"), timeline.ends.length]).toEqual([64 * 14_995, 1250]);
    expect(timeline.series[0].values.reduce((sum, rate, index) => sum + rate * widths[index], 0)).toBe(64 * 14_995);
  });
});

describe("CSV of raw counters", async () => {
  const csv = (...counts) =>
    `seconds,event,count\n${counts.map((count, time) => `${time},UNC_M_CAS_COUNT.RD,${count}`).join("\n")}`;

  it("allows for a wrap in running totals", async () => {
    const { total, warned } = await read(csv(2 ** 48 - 300, 2 ** 48 - 200, 2 ** 48 - 100, 0, 100));
    expect([total("dram.read"), warned]).toEqual([
      400 * 64,
      expect.stringMatching(/running totals.*wrapped at 48 bits/s),
    ]);
  });

  it("finds running totals beside columns that never change", async () => {
    const rows = [0, 1, 2, 3].map((time) => `${time},${1000 + 10 * time},7,7`);
    expect((await read(`seconds,UNC_M_CAS_COUNT.RD,cpu,channels\n${rows.join("\n")}`)).total("dram.read")).toBe(
      30 * 64,
    );
  });

  it("takes sockets that are read in turn for one round", async () => {
    const rows = [1, 2, 3].flatMap((time) =>
      [0, 1].map((socket) => `${time + socket / 50},${socket},UNC_M_CAS_COUNT.RD,10`),
    );
    const { rate } = await read(`seconds,socket,event,count\n${rows.join("\n")}`);
    expect([rate("dram.read", 0), rate("dram.read", 1)]).toEqual([640, 640]);
  });

  it.each([
    ["seconds,event,value,unit\n1,cas_count_read,10,MiB", /file:2: This value is in MiB/],
    ["timestamp,event,count\n1700000000000,cas_count_read,10", /file:2: .*not in seconds/],
  ])("refuses other units %#", async (text, message) => expect(read(text)).rejects.toThrow(message));

  it("refuses counts that a spreadsheet has rounded", async () =>
    expect(read(csv("1.23457E+12"))).rejects.toThrow(/file:2: .*spreadsheet/));
});

it.each([
  [
    "beside persistent memory",
    (rate) => [
      `DRAM Read Throughput(MB/s): ${rate}`,
      "PMM Read Throughput(MB/s): 7.00",
      "Read Throughput(MB/s): 99999.00",
    ],
  ],
  ["alone", (rate) => [`Read Throughput(MB/s): ${rate}`]],
])("pcm's system lines %s give each sample once", async (_, sample) => {
  const { seconds, total } = await read(
    ["1000.00", "9000.00"]
      .flatMap(sample)
      .map((line) => `   \r|--  System ${line}  --|\n`)
      .join(""),
  );
  expect([seconds, total("dram.read")]).toEqual([2, 10e9]);
});

it("likwid's high-bandwidth memory is not DRAM", async () => {
  const table = "| Event | Counter | HWThread 0 |\n| CAS_COUNT_RD | HBM0C0 | 4000 |\n| CAS_COUNT_RD | MBOX0C0 | 10 |";
  expect((await read(table)).total("dram.read")).toBe(640);
});
