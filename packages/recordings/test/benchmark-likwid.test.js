import { describe, expect, it } from "vitest";
import { fieldsOf, readBenchmarks } from "./benchmark-reading.js";
import { likwidBenchRun } from "../../../test-support/benchmark-samples.js";

describe("likwid-bench", () => {
  it("gives its rate, threads, size and domains", () => {
    const { table, warnings } = readBenchmarks(likwidBenchRun());
    expect(table).toMatchObject({
      tool: "likwid-bench",
      kind: "bandwidth",
      title: "load_avx on S0, S1",
      bytesCountedAt: "program",
      threads: 32,
      sizeBytes: 4e9,
      restrictions: [],
      results: [{ name: "load_avx", bytesPerSecond: 201234.56e6 }],
    });
    expect(warnings).toEqual([]);
  });

  it.each([
    ["load_avx512", 1, 0, "load", "reads"],
    ["load_mem", 1, 0, undefined, "reads"],
    ["ddot_sp_avx", 2, 0, undefined, "reads"],
    ["store_mem_sse", 0, 1, "store-nt", undefined],
    ["copy", 1, 1, "copy", undefined],
    ["copy_mem_avx", 1, 1, "copy-nt", undefined],
    ["stream_sve", 2, 1, "triad", undefined],
    ["stream_sp_mem_avx_fma", 2, 1, "triad-nt", undefined],
    ["update_avx", 1, 1, "update", undefined],
    ["triad_avx", 3, 1, undefined, undefined],
    ["daxpy", 2, 1, undefined, undefined],
    ["clcopy", 1, 1, undefined, undefined],
    ["copy_strided", 1, 1, undefined, undefined],
    ["gather", 4, 0, undefined, "reads"],
  ])("matches %s with pmon's kernel only if loads and stores agree", (test, loads, stores, kernel, mix) => {
    expect(fieldsOf(readBenchmarks(likwidBenchRun({ test, loads, stores })).table, "kernel", "mix")).toEqual([
      [kernel, mix],
    ]);
  });

  it.each([
    [{ domains: ["S0"] }, "domain S0 only"],
    [{ domains: ["N"] }, "all memory first touched by one thread (-w N)"],
    [{ sizeBytes: 64 * 1024 }, "arrays that caches may hold (64 KiB in all)"],
    [{ test: "peakflops_avx" }, "limited by arithmetic"],
  ])("is restricted with %j", (settings, restriction) => {
    expect(readBenchmarks(likwidBenchRun(settings)).table.restrictions).toEqual([restriction]);
  });

  it("covers the whole server with -W N", () => {
    const ownPages = "\nInitialization: Each thread in domain initializes its own stream chunks\n";
    expect(readBenchmarks(likwidBenchRun({ domains: ["N"] }).replace("\n", ownPages)).table.restrictions).toEqual([]);
  });

  it("reads an old version, whose size has no unit and whose allocations name no domain", () => {
    const old = likwidBenchRun({ domains: ["S0"] })
      .replace(" (Domain S0)", "")
      .replace("Size (Byte)", "Size");
    const { title, sizeBytes, restrictions } = readBenchmarks(old).table;
    expect([title, sizeBytes, restrictions]).toEqual(["load_avx", undefined, ["one work group only"]]);
  });

  it("does not lend the name or the domains of a run that broke off to the next one", () => {
    const broken = likwidBenchRun({ test: "store", domains: ["M3"] }).replace(/Time:[^]*/, "");
    const { tables, warned } = readBenchmarks(broken + likwidBenchRun() + "MByte/s:\t5.25\n");
    expect(tables.map(({ title }) => title)).toEqual(["load_avx on S0, S1"]);
    expect(warned).toMatch(/^Line 1: .*left out.* 2 such cases/);
  });
});
