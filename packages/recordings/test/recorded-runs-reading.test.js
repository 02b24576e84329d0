// Reading runs that were counted elsewhere, from CSV and from LIKWID's output.
import { linkSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith, referenceData } from "../../../test-support/files.js";
import { readRuns } from "../src/runs/read-runs.ts";

function read(...contents) {
  const files = Object.fromEntries(contents.map((content, index) => ["abc"[index], content]));
  const folder = folderWith(files);
  return readRuns(Object.keys(files).map((name) => join(folder, name)));
}
const refusal = (pattern) => expect.objectContaining({ name: "InputError", message: expect.stringMatching(pattern) });
const warnings = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const lines = (...all) => `${all.flat().join("\n")}\n`;
const countsOf = (run) => run.counts.map(({ count }) => count);

const HEADER = "run,kernel,seconds,load_bytes,store_bytes,event,box,count";
const ROWS = ["r1,copy,1.5,6400,3200,RD,M0,7100", "r1,copy,1.5,6400,3200,RD,M1,7900"];
const TABLE = lines(HEADER, ROWS);
const withCount = (cell) => lines(HEADER, `r1,copy,1.5,6400,3200,RD,M0,${cell}`);

describe("a CSV of runs", () => {
  it.each([
    ["plain", TABLE],
    ["with a BOM and CRLF", `\ufeff${TABLE.replaceAll("\n", "\r\n")}`],
    ["in UTF-16", Buffer.from(`\ufeff${TABLE}`, "utf16le")],
    ["with semicolons and decimal commas", TABLE.replaceAll(",", ";").replaceAll(".", ",")],
    ["with tabs and decimal commas", TABLE.replaceAll(",", "\t").replaceAll(".", ",")],
    ["with quotes and grouped digits", TABLE.replace(/[^,\n]+/g, '"$&"').replace("7100", "7,100")],
    ["with a title, comments and blank rows", lines("Monday", `# ${HEADER}`, HEADER, "", ROWS[0], ",,,", "#", ROWS[1])],
    ["without a last line break", TABLE.trimEnd()],
    [
      "joined from files with other columns, order and case",
      lines(HEADER, ROWS[0], "\ufeffCount,Note,BOX,Event,Store Bytes,Load_Bytes,Seconds,Kernel,Run") +
        lines('7900,"a, b",M1,RD,3200,6400,1.50,copy,r1'),
    ],
  ])("is read %s", (_, content) => {
    const counts = [
      { event: "RD", box: "M0", count: 7100 },
      { event: "RD", box: "M1", count: 7900 },
    ];
    const origin = expect.stringMatching(/a, run r1$/);
    expect(read(content)).toEqual({
      runs: [{ origin, kernel: "copy", seconds: 1.5, loadBytes: 6400, storeBytes: 3200, counts }],
      processor: null,
      platform: undefined,
      formats: ["CSV of runs"],
      warnings: [],
    });
  });

  it("gathers rows in any order, and keeps each file's run names apart", () => {
    const other = ["r2,load,2,640,0,RD,M0,4", "r2,load,2,640,0,RD,M1,6"];
    const { runs } = read(lines(HEADER, ROWS[0], other[0], ROWS[1], other[1]), withCount(5));
    expect(runs.map(countsOf)).toEqual([[7100, 7900], [4, 6], [5]]);
  });

  it("has a count for each socket of a box", () => {
    const { runs } = read(lines(`socket,${HEADER}`, `0,${ROWS[0]}`, `1,${ROWS[0]}`));
    expect(runs[0].counts.map(({ box }) => box)).toEqual(["M0", "M0"]);
  });

  it.each([
    ["", null],
    ["NaN", null],
    ["-", null],
    ["0", 0],
    ["0.00E+00", 0],
    ["4.1234E+08", 412_340_000],
    ["250.0", 250],
    ["18446744073709551000", null],
  ])("takes the count %j as %s", (cell, count) => expect(countsOf(read(withCount(cell)).runs[0])).toEqual([count]));

  it.each([
    ["missing columns", "run,kernel,seconds,event,count\n", /a:1: .*load_bytes, store_bytes, box\. .*all of run, ker/],
    ["a column twice", `${HEADER},count\n`, /a:1: Two columns are named count/],
    ["no rows", lines(HEADER), /header but no rows/],
    ["two kernels in a run", TABLE.replace("copy", "load"), /a:3: Run r1 has copy for kernel here, but load on line 2/],
    ["two times in a run", TABLE.replace("1.5", "2"), /a:3: .*seconds/],
    ["two volumes in a run", TABLE.replace("3200", "64"), /a:3: .*store_bytes/],
    ["a box twice", lines(HEADER, ROWS[0], ROWS[0]), /a:3: .*already has RD in M0, on line 2.*socket/],
    ["a negative count", withCount("-4"), /a:2: "-4" in the column count is negative/],
    ["a word for a count", withCount("many"), /a:2: "many" .* not a number/],
    ["a scaled count", withCount("12.345"), /a:2: .*has a fraction/],
    ["a rounded count", withCount("4.123E+08"), /a:2: .*fewer than 5 significant digits.*spreadsheet/],
    ["no time", TABLE.replace("1.5", "0"), /a:2: .*seconds is zero/],
    ["no bytes", TABLE.replace("6400,3200", "0,0"), /a:2: .*no traffic/],
    ["no box", TABLE.replace("M0", ""), /a:2: The box cell is empty/],
    ["too many cells", withCount("7,100"), /a:2: .*more cells/],
    ["a cut row", TABLE.slice(0, -10), /a:3: .*cut short/],
    ["a cut count", TABLE.slice(0, -2), /a:3: .*seems cut short/],
  ])("is refused for %s", (_, content, pattern) => expect(() => read(content)).toThrow(refusal(pattern)));

  it.each([
    ["a last count that nothing vouches for", withCount(71).trimEnd(), /a:2: .*may be cut short/],
    ["bytes that may be rounded", TABLE.replaceAll("6400", "6.4E+09"), /a:2: .*"6.4E\+09" are taken as exact/],
    ["a run with fewer boxes", TABLE + lines("r2,copy,2,6400,3200,RD,M0,7"), /run r2 has RD in 1 of the 2 boxes/],
  ])("warns of %s", (_, content, pattern) => expect(read(content).warnings).toEqual(warnings(pattern)));
});

const banner = (name = "Acme 9") => lines(`CPU name:\t${name}`, "CPU type:\tIntel Icelake SP processor");
const bench = (kernel = "triad", volume = 96_000) =>
  lines(
    ["LIKWID MICRO BENCHMARK", `Test: ${kernel}`, "Using 2 threads", "Time:\t2.5e+00 sec", "Size (Byte):\t4800"],
    [`Data volume (Byte):\t${volume}`, "Loads per update:\t2", "Stores per update:\t1"],
    ["Load bytes per element:\t24", "Store bytes per elem.:\t8"],
  );
const THREADS = ["HWThread 0", "HWThread 8"];
const REGION = [
  ["Region Info", ...THREADS],
  ["RDTSC Runtime [s]", 2.49, 2.51],
];
const eventsWith = (reads) => [
  ["Event", "Counter", ...THREADS],
  ["INSTR", "FIXC0", 30, 12],
  ["RD", "MBOX0C0", reads, 200],
  ["RD", "MBOX1C0", "nan", 0],
  ["RD", "MBOX2C0", "-", "-"],
  ["WR", "MBOX0C1", 0, 375],
];
const SUMS = [
  ["Event", "Counter", "Sum", "Min", "Max", "Avg"],
  ["INSTR STAT", "FIXC0", 42, 12, 30, 21],
];
const csv = (table) => table.map((row) => row.join(","));
const boxed = (table) => {
  const [heading, ...rows] = table.map((row) => `| ${row.join(" | ")} |`);
  return ["+---+---+", heading, "+---+---+", ...rows, "+---+---+", ""];
};
function csvTables({ reads = 1000, group = 1, region = "bench" } = {}) {
  const title = `TABLE,${region && `Region ${region},`}Group ${group} Raw`;
  const info = region ? csv(REGION) : [];
  return lines(`${title},MEM,5`, info, csv(eventsWith(reads)), `${title} STAT,MEM,1`, csv(SUMS));
}
function boxedTables({ reads = 1000, group = 1, region = "bench" } = {}) {
  const title = `${region && `Region ${region}, `}Group ${group}: MEM`;
  return lines(title, region ? boxed(REGION) : [], boxed(eventsWith(reads)), boxed(SUMS));
}

describe.each([
  ["CSV", csvTables],
  ["boxed", boxedTables],
])("likwid-bench with %s tables", (_, tables) => {
  const whole = banner() + bench() + tables();
  const second = banner() + bench("copy", 64_000) + tables({ reads: 500 });

  it("shares out the volume, and sums threads and sockets once", () => {
    const { runs, processor, platform, warnings } = read(whole + second);
    expect(runs[0]).toEqual({
      origin: expect.stringMatching(/a:4$/),
      kernel: "triad",
      seconds: 2.51,
      loadBytes: (96_000 * 24) / 32,
      storeBytes: (96_000 * 8) / 32,
      workingSetBytes: 4800,
      threads: 2,
      counts: [
        { event: "INSTR", box: "core", count: 30 + 12 },
        { event: "RD", box: "MBOX0", count: 1000 + 200 },
        { event: "RD", box: "MBOX1", count: null },
        { event: "WR", box: "MBOX0", count: 375 },
      ],
    });
    expect(runs.slice(1).map(countsOf)).toEqual([[42, 700, null, 375]]);
    expect([processor, platform.codeName, warnings]).toEqual(["Acme 9", "Ice Lake", []]);
  });

  it("falls back on loads per update, and on the benchmark's time", () => {
    const [run] = read(whole.replace(/^.*(bytes per elem|RDTSC).*\n/gm, "")).runs;
    expect(run).toMatchObject({ seconds: 2.5, loadBytes: 64_000, storeBytes: 32_000 });
  });

  it("gives a run whole or not at all, wherever it is cut", () => {
    const facts = ({ kernel, loadBytes, seconds, counts }) => ({ kernel, loadBytes, seconds, counts });
    const [cutRun, otherRun] = read(whole + second).runs.map(facts);
    for (let end = whole.indexOf("Using"); end < whole.length; end += 3) {
      const cut = whole.slice(0, end);
      for (const content of [second + cut, `${cut.slice(0, cut.lastIndexOf("\n"))}\n${second}`]) {
        const { runs, warnings } = read(content);
        expect(runs.map(facts)).toContainEqual(otherRun);
        if (runs.length > 1) expect(runs.map(facts)).toContainEqual(cutRun);
        else expect(warnings.join()).toMatch(/A run is left out/);
      }
    }
  });

  it.each([
    ["a new command", banner() + bench() + banner() + tables()],
    ["another program's region", banner() + bench() + tables({ region: "solver" })],
    ["a second volume", banner() + bench() + bench().replace(/^[^]*threads\n/, "") + tables()],
  ])("does not pair bytes with counts across %s", (_, broken) => {
    const result = read(second + broken);
    expect(result.runs.map(({ kernel }) => kernel)).toEqual(["copy"]);
    expect(result.warnings).toEqual(warnings(/left out.*no counter tables/, /left out/));
  });

  it("leaves out tables that follow a whole run", () => {
    const result = read(whole + tables({ reads: 7 }));
    expect(result.runs.map(countsOf)).toEqual([[42, 1200, null, 375]]);
    expect(result.warnings).toEqual(warnings(/no output of likwid-bench/));
  });

  it("warns when the two clocks disagree", () => {
    expect(read(whole.replace("2.5e+00", "4.0e+00")).warnings).toEqual(warnings(/timed 4 s, but .* 2.51 s/));
  });

  it.each([
    ["no markers", bench() + tables({ region: "" }), /a:2: .*initialisation and calibration.*with -m/],
    ["several groups", whole + tables({ group: 2 }), /several event groups.*one -g/],
    ["no tables", bench(), /a:2: .*no counter tables.*likwid-perfctr -m/],
    ["no benchmark", banner() + tables(), /no output of likwid-bench.*pmon import/],
    ["no volume", bench("triad", 0) + tables(), /"Data volume \(Byte\)" above 0/],
    ["two processors", whole + second.replace("Acme 9", "Acme 7"), /"Acme 9", but .* "Acme 7"/],
  ])("is refused for %s", (_, content, pattern) => expect(() => read(content)).toThrow(refusal(pattern)));
});

describe("the files of runs", () => {
  it("may be of both formats", () => {
    const { runs, formats, processor } = read(TABLE, banner() + bench() + csvTables());
    expect([runs.length, formats.length, processor]).toEqual([2, 2, "Acme 9"]);
  });

  it("must be of one processor", () => {
    const [first, other] = ["Acme 9", "Acme 7"].map((name) => banner(name) + bench() + csvTables());
    expect(() => read(first, other)).toThrow(refusal(/a:4 is from "Acme 9", but .*b:4 is from "Acme 7"/));
  });

  it("are read once by any path", () => {
    const folder = folderWith({ a: TABLE });
    const [path, soft, hard] = ["a", "soft", "hard"].map((name) => join(folder, name));
    symlinkSync(path, soft);
    linkSync(path, hard);
    const result = readRuns([path, path, soft, hard]);
    expect(result.runs).toHaveLength(1);
    expect(result.warnings).toEqual(warnings(/given twice/, /soft is the same file/, /hard is the same file/));
  });

  it("give an identical run once, whatever its name and order", () => {
    const result = read(TABLE, lines(HEADER, ROWS.toReversed()).replaceAll("r1", "r9"));
    expect(result.runs).toHaveLength(1);
    expect(result.warnings).toEqual(warnings(/b, run r9 is identical to .*a, run r1/));
  });

  it("give a run once that is in LIKWID's output and, with the benchmark's time, in a table made from it", () => {
    const counts = ["INSTR,core,42", "RD,MBOX0,1200", "RD,MBOX1,", "WR,MBOX0,375"];
    const table = lines(HEADER, ...counts.map((cells) => `r1,triad,2.5,72000,24000,${cells}`));
    const result = read(table, banner() + bench() + csvTables());
    expect(result.runs).toHaveLength(1);
    expect(result.warnings).toEqual(warnings(/b:4 is identical to .*a, run r1/));
  });

  it.each([
    ["empty", /empty is empty\. Give a CSV/],
    ["prose", /Found no runs in .*prose\. Give a CSV.*likwid-bench/],
    ["folder", /is a folder/],
    ["absent", /Cannot read .*absent/],
  ])("are refused if %s", (name, pattern) => {
    const folder = folderWith({ empty: "\n", prose: "Test: none\nWe count on you.\n", "folder/a": TABLE });
    expect(() => readRuns([join(folder, name)])).toThrow(refusal(pattern));
  });
});

const silicon = referenceData("silicon");

describe.skipIf(!silicon)("runs from real processors", () => {
  const real = (...names) => readRuns(names.map((name) => join(silicon, name)));

  it.each(["xeon-gold-6248.csv", "epyc-7451.csv"])("are five kernels, 20 times each, in %s", (name) => {
    const { runs, warnings } = real(name);
    expect([runs.length, new Set(runs.map(({ kernel }) => kernel)).size, warnings]).toEqual([5 * 20, 5, []]);
  });

  it("are the same in LIKWID's output as in the table made from it", () => {
    const { runs, platform, warnings } = real("xeon-gold-6248-copy.txt");
    const listed = real("xeon-gold-6248.csv").runs.find(({ kernel }) => kernel === "copy_avx512");
    const { kernel, loadBytes, storeBytes, counts, seconds } = listed;
    expect(runs[0]).toMatchObject({ kernel, loadBytes, storeBytes, counts, seconds: expect.closeTo(seconds, 3) });
    expect([runs.length, platform.codeName, warnings]).toEqual([2, "Cascade Lake", []]);
    expect(real("xeon-gold-6248.csv", "xeon-gold-6248-copy.txt").runs).toHaveLength(100);
  });
});
