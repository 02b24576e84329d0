import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { findPlatform } from "@pmon-bench/pmon-core";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { pmon } from "../../../test-support/pmon.js";
import { parseLocaleNumber } from "../src/import/numbers.ts";
import { imported } from "./importing.js";

const read = (text, settings) => imported(join(folderWith({ file: text }), "file"), settings);
const plain = (...lines) =>
  ` Performance counter stats for 'system wide':\n\n${lines.join("\n")}\n\n  2.000000000 seconds time elapsed\n`;

it.each(["en-US", "de-DE", "fr-FR", "de-CH", "en-IN"])("reads numbers as %s writes them", (locale) => {
  for (const value of [0, 7, 999, 1000, 12_345, 1_234_567, 98_765_432_109]) {
    expect(parseLocaleNumber(value.toLocaleString(locale), true)).toBe(value);
    expect(parseLocaleNumber((value + 0.25).toLocaleString(locale), true)).toBe(value + 0.25);
  }
});

describe("perf's output", () => {
  it("keeps what was not counted apart from zero", () => {
    const { total } = read(plain("<not counted>  UNC_M_CAS_COUNT.RD  (0.00%)", "0  UNC_M_CAS_COUNT.WR"));
    expect(["dram.read", "dram.write", "dram.total"].map((name) => total(name))).toEqual([null, 0, null]);
  });

  it("counts traffic once that was recorded under two names", () => {
    expect(read(plain("16,384  UNC_M_CAS_COUNT.RD", "1.00 MiB uncore_imc/cas_count_read/")).total("dram.read")).toBe(
      2 ** 20,
    );
  });

  it("reads raw codes by the platform", () => {
    const text = plain("100  uncore_imc/event=0x4,umask=0xf/");
    expect(read(text, { platform: findPlatform("icx") }).total("dram.read")).toBe(6400);
    expect(read(text, { platform: findPlatform("spr") }).total("dram.read")).toBeNull();
  });

  it("names a line that a program has written into", () => {
    expect(read(plain("1  UNC_M_CAS_COUNT.RD", "step 3 of 9 1,2 UNC_M_CAS_COUNT.WR")).warned).toMatch(
      /Line 4 names a counter/,
    );
  });

  it("joins a long timeline without losing a byte", () => {
    const lines = Array.from(
      { length: 5000 },
      (_, index) => `${(index + 1).toFixed(9)},${index % 7},,UNC_M_CAS_COUNT.RD,1000,100.00,,`,
    );
    const { total, timeline } = read(lines.join("\n"));
    const widths = timeline.ends.map((end, index) => end - (timeline.ends[index - 1] ?? 0));
    expect([total("dram.read"), timeline.ends.length]).toEqual([64 * 14_995, 1250]);
    expect(timeline.series[0].bytesPerSecond.reduce((sum, rate, index) => sum + rate * widths[index], 0)).toBe(
      64 * 14_995,
    );
  });
});

describe("CSV of raw counters", () => {
  const csv = (...counts) =>
    `seconds,event,count\n${counts.map((count, time) => `${time},UNC_M_CAS_COUNT.RD,${count}`).join("\n")}`;

  it("allows for a wrap in running totals", () => {
    const { total, warned } = read(csv(2 ** 48 - 300, 2 ** 48 - 200, 2 ** 48 - 100, 0, 100));
    expect([total("dram.read"), warned]).toEqual([
      400 * 64,
      expect.stringMatching(/running totals.*wrapped at 48 bits/s),
    ]);
  });

  it("refuses counts that a spreadsheet has rounded", () =>
    expect(() => read(csv("1.23457E+12"))).toThrow(/file:2: .*spreadsheet/));
});

describe("the command", () => {
  const run = (content, ...args) => {
    const cwd = folderWith({ "<b>.txt": content });
    return { ...pmon(["import", "<b>.txt", "--out", "out", ...args], { cwd }), cwd };
  };

  it("judges declared bytes, and keeps the file's name as text", () => {
    const { status, stdout, cwd } = run(
      plain("1,000,000  UNC_M_CAS_COUNT.RD"),
      "--json",
      ...["64MB", "32MB/s", "128MB"].flatMap((amount) => ["--expect", `dram.read=${amount}`]),
    );
    expect(JSON.parse(stdout)).toMatchObject({
      seconds: 2,
      verdicts: [{ verdict: "pass" }, { verdict: "pass" }, { verdict: "fail", slope: 0.5 }],
    });
    expect(status).toBe(1);
    expect(readFileSync(join(cwd, "out/report.html"), "utf8")).not.toContain("<b>.txt");
  });

  it.each([
    ["", [], /Found no counts/],
    [gzipSync("x"), [], /packed with gzip/],
    [plain("1  UNC_M_CAS_COUNT.RD"), ["--from", "50"], /ends at 2 s/],
    ["", ["--expect", "dram.raed=1GB"], /Did you mean "dram.read"/],
    ["", ["--mix", "lots"], /such as 6:4/],
  ])("refuses bad input %#", (content, args, message) => {
    expect(run(content, ...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });
});
