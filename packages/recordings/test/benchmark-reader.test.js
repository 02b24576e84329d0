import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith, referenceData } from "../../../test-support/files.js";
import { BenchmarkReader } from "../src/benchmarks/benchmark-reader.ts";
import { readLines } from "../src/lines.ts";
import { openText } from "../src/text.ts";
import { fieldsOf, readBenchmarks } from "./benchmark-reading.js";
import {
  MLC_FIGURES,
  likwidBenchRun,
  mlcBanner,
  mlcCurve,
  mlcDefaultRun,
  mlcIdleLatency,
  mlcLatencyMatrix,
  mlcMixes,
  streamRows,
  streamRun,
} from "../../../test-support/benchmark-samples.js";

const maximum = mlcMixes({ ...MLC_FIGURES.mixes, "Stream-triad like": 187000.57 }, { isMaximum: true });
const SAMPLES = {
  "MLC's default run": mlcDefaultRun(),
  "MLC's maximum bandwidth": mlcBanner("--max_bandwidth") + maximum,
  "MLC's curve": mlcBanner("--loaded_latency -W5 -k1-7") + mlcCurve(),
  "MLC's latency matrix": mlcBanner("--latency_matrix") + mlcLatencyMatrix(),
  "MLC's idle latency": `${mlcBanner("--idle_latency")}Using buffer size of 1800.000MiB\n${mlcIdleLatency()}`,
  STREAM: streamRun(),
  "likwid-bench": likwidBenchRun(),
};
const ALL = Object.values(SAMPLES).join("");
const withoutLines = (tables) => tables.map((table) => ({ ...table, line: 0 }));
const resultsOf = ({ tables }) => tables.flatMap(({ results }) => results);

function readFile(content) {
  const reader = new BenchmarkReader();
  const path = join(folderWith({ output: content }), "output");
  const states = [...readLines(openText(path, "pmon import"), (line, number) => reader.take(line, number))];
  return reader.finish(states.at(-1).endsMidLine);
}

describe("a file of several benchmarks", () => {
  const plain = readBenchmarks(ALL);

  it("gives what each gives alone, in the file's order", () => {
    const alone = Object.values(SAMPLES).flatMap((text) => readBenchmarks(text).tables);
    expect(withoutLines(plain.tables)).toEqual(withoutLines(alone));
    expect([plain.tables.length, plain.recognised, plain.warnings]).toEqual([
      11,
      ["MLC", "STREAM", "likwid-bench"],
      [],
    ]);
  });

  it.each([
    ["CRLF", ALL.replaceAll("\n", "\r\n")],
    ["UTF-16", Buffer.from(`\ufeff${ALL.replaceAll("\n", "\r\n")}`, "utf16le")],
    ["an indent", ALL.replace(/^/gm, "    ")],
    ["spaces for tabs", ALL.replaceAll("\t", "        ")],
    ["squeezed spaces", ALL.replace(/[ \t]+/g, " ").replace(/^ | $/gm, "")],
    ["no-break spaces", ALL.replace(/[ \t]/g, "\u00a0")],
    ["blank lines", ALL.replaceAll("\n", "\n\n")],
    ["decimal commas", ALL.replace(/(?<!v\d)(?<=\d)\.(?=\d)/g, ",")],
    ["counts between the runs", Object.values(SAMPLES).join("  1.000123  4,096  uncore_imc/cas_count_read/\n")],
  ])("gives the same with %s", (_, content) => {
    const { tables, warnings } = readFile(content);
    expect([withoutLines(tables), warnings]).toEqual([withoutLines(plain.tables), []]);
  });
});

describe.each(Object.entries(SAMPLES))("%s, cut short", (_, text) => {
  const whole = resultsOf(readBenchmarks(text));
  const cuts = [...text].map((_, length) => ({ length, ...readBenchmarks(text.slice(0, length)) }));

  it("gives only whole figures at every byte", () => {
    for (const cut of cuts) {
      const results = JSON.parse(JSON.stringify(resultsOf(cut)));
      expect(whole.slice(0, results.length), `at byte ${cut.length}`).toMatchObject(results);
    }
  });

  it("warns whenever a result is lost", () => {
    const isSilent = (cut) => cut.recognised.length > 0 && resultsOf(cut).length < whole.length && cut.warned === "";
    expect(cuts.filter(isSilent).map(({ length }) => text.slice(length - 30, length))).toEqual([]);
  });

  it("lends nothing to a run that is appended to it", () => {
    for (const { length } of cuts) {
      const joined = resultsOf(readBenchmarks(text.slice(0, length) + text));
      expect(joined.slice(-whole.length), `at byte ${length}`).toEqual(whole);
    }
  });
});

describe("a file that lacks only its last line break", () => {
  it.each([
    ...Object.entries(SAMPLES),
    ["STREAM's rows", streamRows()],
    ["MLC's rows of the maximum bandwidth", maximum.slice(maximum.indexOf("ALL"))],
    ["likwid-bench up to its rate", likwidBenchRun().replace(/Loads[^]*/, "")],
  ])("loses nothing of %s", (_, text) => {
    const found = readBenchmarks(text.trimEnd());
    expect([found.tables.length > 0, found.warnings]).toEqual([true, []]);
    expect(found.tables).toEqual(readBenchmarks(text).tables);
  });
});

describe("other text", () => {
  it("is not taken for a benchmark's", () => {
    const text = `$ perf stat -a -I 1000 ./mlc --loaded_latency
Measuring the start-up time
Test: passed
Using 8 threads
Size: 32 GB
Copy: 12.5 s
Array size = 100
Socket 0 1
 10000 12.50 3.5
Download Intel(R) Memory Latency Checker
`;
    expect(readBenchmarks(text)).toMatchObject({ tables: [], warnings: [], recognised: [], processor: null });
  });

  const NAME = "Intel(R) Xeon(R) Gold 6338 CPU @ 2.00GHz";
  const dmi = `BIOS Information\n\tVersion: 2.1\nProcessor Information\n\tVersion: ${NAME}\n`;
  it.each([
    ["lscpu", `  Model name:      ${NAME}\n    BIOS Model name: Other\n`, NAME],
    ["/proc/cpuinfo", `model name\t: ${NAME}\n`.repeat(2), NAME],
    ["LIKWID", `CPU name:\t${NAME}\nCPU name:,${NAME},,\n`, NAME],
    ["dmidecode", `${dmi}Processor Information\n\tVersion: Not Specified\nChassis Information\n\tVersion: A1\n`, NAME],
    ["two hosts", `Model name: ${NAME}\nModel name: AMD EPYC 9654 96-Core Processor\n`, null],
    ["a line that is cut short", "Model name: Intel(R) Xeon(R) Gold 63", null],
  ])("gives the processor's name, if it has exactly one: %s", (_, text, processor) => {
    expect(readBenchmarks(streamRun() + text).processor).toBe(processor);
  });
});

const folder = referenceData("import-cases");

describe.skipIf(!folder)("the reference case", () => {
  const read = (name) => {
    const expected = JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));
    return { ...readBenchmarks(readFileSync(join(folder, name), "utf8")), right: expected[name].right };
  };
  const ns = (table) => fieldsOf(table, "nsPerLoad").flat();
  const gigabytes = (table) => table.results.map(({ bytesPerSecond }) => bytesPerSecond / 1e9);

  it("of MLC's default run is right", () => {
    const { tables, right } = read("mlc-default.txt");
    const [latency, peak, bandwidth, curve, transfers] = tables;
    expect(ns(latency)).toEqual(right.idleLatency_ns.flat());
    expect(gigabytes(peak)).toEqual(Object.values(right["peak_GB/s"]));
    expect(gigabytes(bandwidth)).toEqual(right["matrix_GB/s"].flat());
    expect(gigabytes(curve).map((rate, index) => [ns(curve)[index], rate])).toEqual(right["loaded_ns_GB/s"]);
    expect(ns(transfers).slice(0, 2)).toEqual([right.c2cHit_ns, right.c2cHitm_ns]);
  });

  it("of MLC's latency matrix is right", () => {
    const { table, right } = read("mlc-latency-matrix.txt");
    expect([ns(table), table.restrictions]).toEqual([right.idleLatency_ns.flat(), []]);
  });

  it("of STREAM is right", () => {
    const { table, right } = read("stream.txt");
    expect(table.results.map(({ kernel }, index) => [kernel, gigabytes(table)[index]])).toEqual(
      Object.entries(right["GB/s"]),
    );
    expect(table.threads).toBe(right.threads);
  });

  it("of likwid-bench is right", () => {
    const { table, right } = read("likwid-bench.txt");
    expect([table.results[0].name, gigabytes(table), table.threads]).toEqual([
      right.kernel,
      [right["GB/s"]],
      right.threads,
    ]);
  });
});
