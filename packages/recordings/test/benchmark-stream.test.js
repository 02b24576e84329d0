import { describe, expect, it } from "vitest";
import { fieldsOf, readBenchmarks } from "./benchmark-reading.js";
import { streamRows, streamRun } from "../../../test-support/benchmark-samples.js";

const VERSION_5_9 = `STREAM version $Revision: 5.9 $
This system uses 4 bytes per DOUBLE PRECISION word.
Array size = 50000000, Offset = 0
Number of Threads requested = 4
${"Printing one line per active thread....\n".repeat(3)}Function      Rate (MB/s)   Avg time     Min time     Max time
Copy:       20000.1234       0.0210       0.0200       0.0400
Scale:      21000.1234       0.0009       0.0008       0.0009
Add:        22000.1234       0.0310       0.0300       0.0320
Triad:      23000.1234       0.0310       0.0300       0.0320
Solution Validates
`;

const FORTRAN = ` Assuming 8 bytes per DOUBLE PRECISION word
 STREAM Version $Revision: 5.6 $
 Array size =   80000000
 Number of Threads =           12
Function     Rate (MB/s)  Avg time   Min time  Max time
Copy:      90000.5000      0.0150      0.0140      0.0160
Scale:     **********      0.0150      0.0140      0.0160
Add:         Infinity      0.0000      0.0000      0.0000
Triad:     95000.2500      0.0250      0.0240      0.0260
 Solution Validates!
`;

describe("STREAM", () => {
  it("gives the best and the slowest rate, the threads counted and the size of three arrays", () => {
    const { table, warnings } = readBenchmarks(streamRun());
    expect(table).toMatchObject({
      tool: "STREAM",
      version: "5.10",
      kind: "bandwidth",
      bytesCountedAt: "program",
      threads: 32,
      sizeBytes: 4.8e9,
      restrictions: [],
    });
    expect(fieldsOf(table, "name", "kernel", "bytesPerSecond", "slowestBytesPerSecond", "mix")).toEqual([
      ["Copy", "copy", 160000.1e6, 128000.08e6, undefined],
      ["Scale", "scale", 128000.2e6, 102400.16e6, undefined],
      ["Add", "add", 150000.3e6, 120000.24e6, undefined],
      ["Triad", "triad", 153600.4e6, 122880.32e6, undefined],
    ]);
    expect(warnings).toEqual([]);
  });

  it("reads version 5.9, and gives no slowest rate from a time with one digit", () => {
    const { table } = readBenchmarks(VERSION_5_9);
    expect(table).toMatchObject({ version: "5.9", threads: 3, sizeBytes: 600e6 });
    expect(fieldsOf(table, "slowestBytesPerSecond").slice(0, 2)).toEqual([[10000.0617e6], [undefined]]);
  });

  it("reads the Fortran version, and says why a rate is missing", () => {
    const { table, warned } = readBenchmarks(FORTRAN);
    expect(table).toMatchObject({ line: 1, threads: 12, sizeBytes: 1.92e9 });
    expect(fieldsOf(table, "kernel", "bytesPerSecond")).toEqual([
      ["copy", 90000.5e6],
      ["triad", 95000.25e6],
    ]);
    expect(warned).toMatch(/Line 7: .*Fortran's field.*\nLine 8: .*infinite.*STREAM_ARRAY_SIZE/);
  });

  it("counts the threads of all MPI ranks", () => {
    const text = streamRun({ threads: 8 })
      .replace("Array size", "Data is distributed across 4 MPI ranks\nTotal Aggregate Array size")
      .replace("counted", "counted for rank 0");
    expect(readBenchmarks(text).table).toMatchObject({ threads: 32, sizeBytes: 4.8e9 });
  });

  it("takes the unit from the header", () => {
    const text = streamRun({ rates: { Copy: 410.5 } }).replace("MB/s", "GB/s");
    expect(fieldsOf(readBenchmarks(text).table, "bytesPerSecond")).toEqual([[410.5e9]]);
  });

  it("is recognised but gives no table if every rate is infinite", () => {
    const { tables, recognised, warned } = readBenchmarks(streamRun().replace(/1\d{5}\.\d/g, "inf"));
    expect([tables, recognised]).toEqual([[], ["STREAM"]]);
    expect(warned).toMatch(/infinite.* 4 such cases/);
  });

  it("keeps joined runs apart, even if they are only their four rows", () => {
    const text = streamRun({ threads: 16, isValid: false }) + streamRows() + streamRows() + FORTRAN + VERSION_5_9;
    expect(
      readBenchmarks(text).tables.map(({ threads, restrictions, results }) => [threads, restrictions, results.length]),
    ).toEqual([
      [16, ["failed validation"], 4],
      [undefined, [], 4],
      [undefined, [], 4],
      [12, [], 2],
      [3, [], 4],
    ]);
  });

  it.each([
    [{ elements: 10e6, threads: 4 }, "arrays that caches may hold (229 MiB in all)"],
    [{ elements: 40e6, threads: 256 }, "arrays that caches may hold (916 MiB in all)"],
    [{ threads: 1 }, "one thread only"],
    [{ threads: null }, "probably one thread, as it was built without OpenMP"],
  ])("is restricted with %j", (settings, restriction) => {
    expect(readBenchmarks(streamRun(settings)).table.restrictions).toEqual([restriction]);
  });

  it.each([
    ["numactl -N 0 -m 1", ["bound to some CPUs or nodes (numactl)"]],
    ["taskset -c 0-7", ["bound to some CPUs or nodes (taskset)"]],
    ["numactl --interleave=all", []],
  ])("under %s has the restrictions %j", (command, restrictions) => {
    const { tables } = readBenchmarks(`$ ${command} ./stream\n${streamRun()}$ ./stream\n${streamRun()}`);
    expect(tables.map((table) => table.restrictions)).toEqual([restrictions, []]);
  });
});
