import { describe, expect, it } from "vitest";
import { fieldsOf, readBenchmarks } from "./benchmark-reading.js";
import {
  MLC_FIGURES,
  NO_MSR,
  SO_RANDOM,
  mlcBandwidthMatrix,
  mlcBanner,
  mlcCacheToCache,
  mlcCurve,
  mlcDefaultRun,
  mlcIdleLatency,
  mlcLatencyMatrix,
  mlcMatrix,
  mlcMixes,
  streamRun,
} from "../../../test-support/benchmark-samples.js";

const CELL = ["cpuNode", "memoryNode", "nsPerLoad"];
const curveWith = (options) => readBenchmarks(mlcBanner(`--loaded_latency ${options}`) + mlcCurve());
const mixesOf = ({ tables }) => tables.map(({ results }) => results[0].mix?.name);

describe("MLC's default run", () => {
  const { tables, warnings, recognised } = readBenchmarks(mlcDefaultRun());
  const [latency, mixes, bandwidth, curve, transfers] = tables;

  it("gives five tables of the whole server, without a warning", () => {
    expect(tables.map(({ kind, line, bytesCountedAt, access }) => [kind, line, bytesCountedAt, access])).toEqual([
      ["numa", 2, undefined, "sequential"],
      ["mixes", 8, "memory controller", undefined],
      ["numa", 18, "memory controller", undefined],
      ["loaded-latency", 27, "memory controller", "sequential"],
      ["core-to-core", 39, undefined, undefined],
    ]);
    for (const table of tables) expect(table).toMatchObject({ tool: "MLC", version: "3.11", restrictions: [] });
    expect([warnings, recognised]).toEqual([[], ["MLC"]]);
  });

  it("takes a matrix's rows as CPU nodes and its columns as memory nodes", () => {
    expect(fieldsOf(latency, ...CELL)).toEqual([
      [0, 0, 84.1],
      [0, 1, 139.2],
      [1, 0, 140.3],
      [1, 1, 85.4],
    ]);
    expect(fieldsOf(bandwidth, "cpuNode", "memoryNode", "bytesPerSecond", "mix")[2]).toEqual([
      1,
      0,
      34300.7e6,
      "reads",
    ]);
  });

  it("gives the mixes pmon's names", () => {
    expect(mixes.title).toBe("Peak injection bandwidth");
    expect(fieldsOf(mixes, "name", "mix", "bytesPerSecond")).toEqual([
      ["ALL Reads", "reads", 221000.1e6],
      ["3:1 Reads-Writes", "3:1", 203000.2e6],
      ["2:1 Reads-Writes", "2:1", 199000.3e6],
      ["1:1 Reads-Writes", "1:1", 181000.4e6],
      ["Stream-triad like", "2:1-nt", 187000.5e6],
    ]);
  });

  it("keeps the order of the loaded-latency curve", () => {
    expect(fieldsOf(curve, "injectDelay", "nsPerLoad", "bytesPerSecond", "mix")).toEqual([
      [0, 251.25, 220500.5e6, "reads"],
      [100, 170.75, 208000.1e6, "reads"],
      [400, 101.55, 90000.2e6, "reads"],
      [2500, 88.15, 15000.3e6, "reads"],
      [20000, 85.35, 2600.4e6, "reads"],
    ]);
  });

  it("tells a cache line's writer, reader and home apart", () => {
    expect(fieldsOf(transfers, "name", "writerNode", ...CELL)).toEqual([
      ["Local Socket L2->L2 HIT", undefined, undefined, undefined, 48.3],
      ["Local Socket L2->L2 HITM", undefined, undefined, undefined, 49.6],
      ["Remote Socket L2->L2 HITM, homed in writer socket", 0, 1, 0, 111.1],
      ["Remote Socket L2->L2 HITM, homed in writer socket", 1, 0, 1, 112.2],
      ["Remote Socket L2->L2 HITM, homed in reader socket", 0, 1, 1, 173.3],
      ["Remote Socket L2->L2 HITM, homed in reader socket", 1, 0, 0, 174.4],
    ]);
  });

  it("reads a server with one node", () => {
    const one = { latency: [[90.5]], bandwidth: [[50000.5]], homedInWriter: null, homedInReader: null };
    const found = readBenchmarks(mlcDefaultRun(one));
    expect([found.tables.map(({ results }) => results.length), found.warnings]).toEqual([[1, 5, 1, 5, 2], []]);
  });

  it("leaves out a test that it does not know, and does not take its rows for another's", () => {
    const other = `Measuring latencies between L3 domains\n${mlcMatrix([[20.5, 30.5]])}`;
    const found = readBenchmarks(mlcDefaultRun() + other);
    expect(found.tables).toEqual(tables);
    expect(found.warned).toMatch(/does not read this part.*L3 domains/);
  });
});

describe("MLC's single tests", () => {
  it.each(["core", "base frequency"])("take the idle latency in ns, not in %s clocks", (clocks) => {
    const text = `${mlcBanner("--idle_latency -j1")}Using buffer size of 2000.000MiB\n${mlcIdleLatency(91.2, clocks)}`;
    expect(readBenchmarks(text).table).toMatchObject({
      kind: "latency",
      arguments: "--idle_latency -j1",
      sizeBytes: 2000 * 1024 * 1024,
      results: [{ nsPerLoad: 91.2, memoryNode: 1 }],
    });
  });

  it("read the further mixes of later versions", () => {
    const rates = { "4:1 Reads-Writes": 1.25, "Stream-triad like": 1, "All NT writes": 2, "1:1 Read-NT write": 3 };
    const { table } = readBenchmarks(mlcBanner("--max_bandwidth") + mlcMixes(rates, { isMaximum: true }));
    expect(table.title).toBe("Maximum bandwidth");
    expect(table.results.map(({ mix }) => mix)).toEqual([
      { name: "4:1", readShare: 0.8, nonTemporal: false },
      { name: "2:1-nt", readShare: 2 / 3, nonTemporal: true },
      { name: "writes-nt", readShare: 0, nonTemporal: true },
      { name: "1:1-nt", readShare: 0.5, nonTemporal: true },
    ]);
  });

  it("give no latency without a latency thread", () => {
    const { table, warnings } = readBenchmarks(mlcBanner("--loaded_latency -T -d0 -e") + mlcCurve([[0, 0, 1500.5]]));
    expect(fieldsOf(table, "nsPerLoad", "bytesPerSecond")).toEqual([[undefined, 1500.5e6]]);
    expect([table.restrictions, warnings]).toEqual([[], []]);
  });

  it("read the transfer between two chosen CPUs", () => {
    const output = "Measuring cache-to-cache transfer latency (in ns)...\nLatency = 150.0 core clocks (60.0 ns)\n";
    expect(readBenchmarks(mlcBanner("--c2c_latency -c2 -w22 -H") + output).table).toMatchObject({
      restrictions: ["one pair of CPUs only (-w)"],
      results: [{ name: "L2->L2 HIT", nsPerLoad: 60 }],
    });
  });

  it("keep their options when the banner comes twice, as on a host without NUMA", () => {
    const start = `${mlcBanner("--latency_matrix -r")}Using buffer size of 200.000MB\n${mlcBanner()}`;
    const { table, warnings } = readBenchmarks(start + mlcLatencyMatrix([[93.5]]));
    expect([table.access, warnings]).toEqual(["random", []]);
  });

  it("say what to check if MLC printed no table", () => {
    const { tables, recognised, warned } = readBenchmarks(`${mlcBanner("--idle_latency")}mmap failed\n`);
    expect([tables, recognised]).toEqual([[], ["MLC"]]);
    expect(warned).toMatch(/Line 1: .*Check whether MLC stopped with an error/);
  });
});

describe("MLC's matrices", () => {
  const nodes = [...Array(16).keys()];
  const large = mlcLatencyMatrix(nodes.map((row) => nodes.map((column) => 100 * (row + 1) + column + 0.5)));
  const largeCells = nodes.flatMap((row) => nodes.map((column) => [row, column, 100 * (row + 1) + column + 0.5]));

  it("may have sockets for rows", () => {
    const header = "\tMemory node\nSocket\t";
    const { tables } = readBenchmarks(mlcLatencyMatrix(undefined, { header }) + mlcCacheToCache(MLC_FIGURES, "Socket"));
    expect(tables.map(({ results }) => results.length)).toEqual([4, 6]);
    expect(readBenchmarks(mlcLatencyMatrix([[80.5, 90.5]], { header })).warned).toMatch(/rows .* are sockets/);
  });

  it("give nothing for a node without memory, and no row for one without CPUs", () => {
    const rows = [
      [80.5, null, 250.5],
      [130.5, 0, 350.5],
    ];
    const { table, warnings } = readBenchmarks(mlcDefaultRun({ latency: rows }));
    expect(fieldsOf(table, ...CELL)).toEqual([
      [0, 0, 80.5],
      [0, 2, 250.5],
      [1, 0, 130.5],
      [1, 2, 350.5],
    ]);
    expect(warnings).toEqual([]);
  });

  it("take the nodes' numbers from the labels", () => {
    const { table } = readBenchmarks("Measuring idle latencies (in ns)...\nNuma node 0 8\n0 1.5 2.5\n8 3.5 4.5\n");
    expect(fieldsOf(table, ...CELL)[2]).toEqual([8, 0, 3.5]);
  });

  it("are joined again after a mailer wrapped them between words", () => {
    const wrapped = large.replaceAll("\t", "  ").replace(/(.{60,72}) +(?=\S)/g, "$1\n");
    const { table, warnings } = readBenchmarks(wrapped);
    expect(wrapped.split("\n").length).toBeGreaterThan(2 * nodes.length);
    expect([fieldsOf(table, ...CELL), warnings]).toEqual([largeCells, []]);
  });

  it("never give a wrong cell after a terminal wrapped them at any column", () => {
    for (let width = 40; width < 120; width++) {
      const { table, warnings } = readBenchmarks(large.replace(new RegExp(`.{${width}}`, "g"), "$&\n"));
      const cells = table ? fieldsOf(table, ...CELL) : [];
      expect(cells.filter(([row, column, ns]) => ns !== 100 * (row + 1) + column + 0.5)).toEqual([]);
      expect(cells.length === largeCells.length || warnings.length > 0).toBe(true);
    }
  });

  it.each(["0 84.1", "0 84.1 139.2 7.5", "0 84.1 139"])("lose the row %j alone", (row) => {
    const { table, warned } = readBenchmarks(`Measuring idle latencies\nNuma node 0 1\n${row}\n1 140.3 85.4\n`);
    expect(fieldsOf(table, ...CELL)).toEqual([
      [1, 0, 140.3],
      [1, 1, 85.4],
    ]);
    expect(warned).toMatch(/^Line 3: This row .* is left out/);
  });

  it("warn of the rows that come after another program's line", () => {
    const { table, warned } = readBenchmarks(mlcCacheToCache().replace(/111\.1\s*\n/, "$&eth0: link up\n"));
    expect(fieldsOf(table, "nsPerLoad").flat()).toEqual([48.3, 49.6, 111.1, 173.3, 174.4]);
    expect(warned).toMatch(/has 2 columns, but ends after row 1/);
  });

  it("are left out without a heading that gives their unit", () => {
    const { tables, recognised, warned } = readBenchmarks(mlcMatrix(MLC_FIGURES.latency));
    expect([tables, recognised]).toEqual([[], ["MLC"]]);
    expect(warned).toMatch(/lacks the heading/);
  });
});

describe("the traffic of MLC's bandwidth matrix and curve", () => {
  it.each([
    ["-R", "reads", 1],
    ["-W2", "2:1", 2 / 3],
    ["-W3", "3:1", 0.75],
    ["-W4", "3:2", 0.6],
    ["-W5", "1:1", 0.5],
    ["-W6", "writes-nt", 0],
    ["-W7", "2:1-nt", 2 / 3],
    ["-W8", "1:1-nt", 0.5],
    ["-W9", "3:1-nt", 0.75],
    ["-W10", "2:1-nt", 2 / 3],
    ["-W11", "3:1", 0.75],
    ["-W12", "4:1", 0.8],
    ["-W19", "9:1", 0.9],
    ["\u2013W5", "1:1", 0.5],
    ["-t5\n-W5", "1:1", 0.5],
  ])("is set by %j, although MLC says Read-only", (option, name, readShare) => {
    const mix = { name, readShare, nonTemporal: name.endsWith("-nt") };
    const matrix = readBenchmarks(mlcBanner(`--bandwidth_matrix ${option}`) + mlcBandwidthMatrix());
    for (const { table, warnings } of [matrix, curveWith(option)])
      expect([table.results.at(-1).mix, warnings]).toEqual([mix, []]);
  });

  it.each([
    ["a file for each thread", curveWith("-othreads.txt"), /from a file \(-o\)/],
    ["an unknown -W", curveWith("-W77"), /does not know MLC's -W77/],
    ["a silent excerpt", readBenchmarks(mlcCurve(undefined, { saysReadOnly: false })), /neither MLC's options nor/],
  ])("is not known for %s", (_, found, warning) => {
    expect(mixesOf(found)).toEqual([undefined]);
    expect(found.warned).toMatch(warning);
  });

  it.each([
    ["its heading", mlcBandwidthMatrix()],
    ["the traffic type", mlcBandwidthMatrix().replace(/^[^]*(?=Using Read)/, "")],
    ["the traffic type of a curve", mlcCurve().replace(/^[^]*(?=Using Read)/, "")],
  ])("is reads, with a warning, for an excerpt that starts at %s", (_, text) => {
    const found = readBenchmarks(text);
    expect(mixesOf(found)).toEqual(["reads"]);
    expect(found.warned).toMatch(/even with `-W`/);
  });

  it.each(["$ sudo ./mlc", "C:\\mlc>mlc.exe"])("follows the command %j of an excerpt", (command) => {
    const found = readBenchmarks(`${command} --bandwidth_matrix -W3 | tee log\n${mlcBandwidthMatrix()}`);
    expect([mixesOf(found), found.warnings]).toEqual([["3:1"], []]);
  });
});

describe("MLC's restrictions", () => {
  it.each([
    ["-X -Y -Z -r -t10 -b1g -L -l64 -K0 -c3", []],
    ["-e -r", []],
    ["-k1-7", ["some CPUs only (-k)"]],
    ["-mfe -j1", ["some CPUs only (-m)", "memory bound to one node (-j)"]],
    ["-J/mnt/pmem", ["persistent memory or mapped files (-J)"]],
    ["-l256", ["a stride other than 64 bytes (-l)"]],
    ["-b2048", ["a buffer that caches may hold (2 MiB)"]],
    ["-b10m", ["a buffer that caches may hold (10 MiB)"]],
    ["-e", ["sequential access with the prefetchers left on"]],
    ["--per_llc_cluster", ["an option that pmon does not know (--per_llc_cluster)"]],
  ])("for %s are %j", (options, restrictions) => {
    expect(curveWith(options).table.restrictions).toEqual(restrictions);
  });

  it("mark only the latencies if the prefetchers stayed on", () => {
    const { tables, warned } = readBenchmarks(mlcDefaultRun().replace("\n", `\n${NO_MSR}`));
    expect(tables.map(({ restrictions }) => restrictions.length)).toEqual([1, 0, 0, 1, 0]);
    expect(warned).toMatch(/far too low.*-r/);
  });

  it("are none if MLC turned to random access", () => {
    const { table, warnings } = readBenchmarks(mlcBanner("--idle_latency") + NO_MSR + SO_RANDOM + mlcIdleLatency());
    expect([table.access, table.restrictions, warnings]).toEqual(["random", [], []]);
  });
});

describe("the options of one run of MLC", () => {
  const start = mlcBanner("--loaded_latency -W5 -k1-3 -b1m");

  it.each([
    ["another run", mlcBanner("--loaded_latency") + mlcCurve()],
    ["a default run", mlcDefaultRun()],
    ["an excerpt of the same test", mlcCurve()],
    ["an excerpt of another test", mlcBandwidthMatrix()],
    ["an excerpt without its heading", mlcCurve().replace(/^.*\n.*\n/, "")],
  ])("do not reach %s", (_, next) => {
    const withoutLine = (tables) => tables.map((table) => ({ ...table, line: 0 }));
    const [first, ...others] = readBenchmarks(start + mlcCurve() + next).tables;
    expect(fieldsOf(first, "mix")).toEqual(Array(5).fill(["1:1"]));
    expect(withoutLine(others)).toEqual(withoutLine(readBenchmarks(next).tables));
  });

  it("do not outlast another tool's output", () => {
    const { tables } = readBenchmarks(start + streamRun() + mlcCurve());
    expect(tables.map(({ tool, restrictions }) => [tool, restrictions])).toEqual([
      ["STREAM", []],
      ["MLC", []],
    ]);
  });
});
