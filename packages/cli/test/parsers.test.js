// Seeded properties of the parsers. Each reads back what an independent writer wrote, and answers junk only with a message.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  PmonError,
  evaluate,
  formatNumber,
  parseDuration,
  parseFormula,
  parseIdList,
  parseSize,
  readPerfFormatMetrics,
  readPerfmonEvents,
  readPerfmonMetrics,
  resolvePerfEvent,
} from "@pmon-bench/pmon-core";
import { runSchema } from "@pmon-bench/pmon-core/run-file";
import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { parseExperiment, parseFormulaFile } from "../../engine/src/experiment/parse.ts";
import { cellsOf } from "../../recordings/src/cells.ts";
import { parseExpected, parseMix } from "../../recordings/src/declared.ts";
import { parseLocaleNumber } from "../../recordings/src/numbers.ts";
import { parseBlockSize, parseTolerance } from "../../engine/src/settings/values.ts";
import { parseDimmPeak } from "../src/dimm-peak.ts";
import { parseRate } from "../src/flags.ts";
import { imported } from "../../recordings/test/importing.js";

const holds = (arbitraries, check) =>
  fc.assert(
    fc.property(...arbitraries, (...values) => void check(...values)),
    { seed: 20_261, numRuns: 400 },
  );
const anyCase = (text) => fc.mixedCase(fc.constant(text));

describe("reads back", () => {
  const UNITS = { kB: 1e3, MB: 1e6, GB: 1e9, KiB: 1024, MiB: 1024 ** 2, GiB: 1024 ** 3, m: 1024 ** 2, g: 1024 ** 3 };
  it("sizes", () =>
    holds(
      [
        fc.integer({ min: 1, max: 99_999 }),
        fc.constantFrom(...Object.keys(UNITS)).chain((unit) => fc.tuple(fc.constant(unit), anyCase(unit))),
        fc.constantFrom("", " "),
      ],
      (count, [unit, written], gap) => expect(parseSize(`${count}${gap}${written}`)).toBe(count * UNITS[unit]),
    ));

  it("lists of ids", () =>
    holds([fc.array(fc.tuple(fc.nat(9), fc.nat(9)), { minLength: 1 })], (runs) => {
      const ranges = runs.map(([start, more], index) => [20 * index + start, 20 * index + start + more]);
      const ids = ranges.flatMap(([first, last]) =>
        Array.from({ length: last - first + 1 }, (_, offset) => first + offset),
      );
      expect(parseIdList(ranges.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join())).toEqual(
        ids,
      );
    }));

  it("numbers as Intl writes them", () =>
    holds(
      [
        fc.nat(),
        fc.integer({ min: 1, max: 99 }),
        fc.constantFrom("en-US", "de-DE", "fr-FR", "de-CH", "en-IN", "sv-SE"),
      ],
      (whole, cents, locale) => {
        const value = Number(`${whole}.${String(cents).padStart(2, "0")}`);
        expect(
          [whole, value].map((own) =>
            parseLocaleNumber(own.toLocaleString(locale, { minimumFractionDigits: own === whole ? 0 : 2 }), true),
          ),
        ).toEqual([whole, value]);
        const shown = (whole + Math.PI) / 10 ** (cents % 12);
        expect(formatNumber(shown)).toBe(
          shown.toLocaleString("en-US", shown >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 }),
        );
      },
    ));

  it("CSV as csv-stringify writes it", () =>
    holds(
      [
        fc.array(
          fc.string().map((cell) => cell.trim()),
          { minLength: 2 },
        ),
        fc.constantFrom(",", ";", "\t"),
        fc.boolean(),
      ],
      (cells, delimiter, quoted) =>
        expect(cellsOf(stringify([cells], { delimiter, quoted, eof: false }), delimiter)).toEqual(cells),
    ));

  it("arithmetic as JavaScript works it out", () => {
    const { sum } = fc.letrec((tie) => ({
      sum: fc.oneof(
        { maxDepth: 5 },
        fc.integer({ min: 1, max: 99 }).map(String),
        fc
          .tuple(tie("sum"), fc.constantFrom(..."+-*/"), tie("sum"), fc.boolean())
          .map(([a, operator, b, bracketed]) => (bracketed ? `(${a} ${operator} ${b})` : `${a}${operator}${b}`)),
      ),
    }));
    holds([sum], (text) =>
      expect([new Function(`return ${text}`)(), null]).toContain(evaluate(parseFormula(text), () => null)),
    );
  });

  it("an experiment in any letter case", () => {
    const plain = parseExperiment(
      "hugePages: false\nsteps:\n- {measure: loaded-latency, tuneSeconds: 1, size: 2GiB, mixes: reads}",
      "f",
      "f",
    );
    holds(
      ["hugePages", "steps", "measure", "loaded-latency", "tune_seconds", "size", "gib", "mixes", "reads"].map(anyCase),
      (a, b, c, d, e, f, g, h, i) =>
        expect(
          parseExperiment(`${a}: false\r\n${b}:\r\n- {${c}: ${d}, ${e}: 1, ${f}: 2 ${g}, ${h}: ${i}}`, "f", "f"),
        ).toEqual(plain),
    );
  });
});

describe("answers damaged text only with a message", () => {
  const JUNK = [
    ...'0123456789,.;:-/"[]{}()<>#&*|= \n\t\0é',
    "1e999",
    "99999999999999999999999",
    "null",
    "__proto__",
    "constructor",
    "",
  ];
  const damaged = (text) =>
    fc
      .array(fc.tuple(fc.nat(text.length), fc.nat(6), fc.constantFrom(...JUNK)), { maxLength: 4 })
      .map((edits) => edits.reduce((own, [at, cut, junk]) => own.slice(0, at) + junk + own.slice(at + cut), text));
  async function onlyMessages(read, text) {
    await read(text);
    const property = fc.asyncProperty(damaged(text), async (input) => {
      try {
        await read(input);
      } catch (error) {
        if (!(error instanceof PmonError) && error.name !== "InputError") throw error;
      }
    });
    await fc.assert(property, { seed: 20_261, numRuns: 400 });
  }
  const pmus = [
    {
      name: "uncore_imc_0",
      otherName: null,
      type: 9,
      cpumask: [0],
      cpus: null,
      formats: { event: "config:0-7", umask: "config:8-15" },
      aliases: {},
    },
  ];

  it.each([
    ["a time", parseDuration, "1.5 min"],
    ["a rate", parseRate, "12.5 GB/s"],
    ["a block", parseBlockSize, "64KiB"],
    ["a share", parseTolerance, "2.5%"],
    ["DIMMs", parseDimmPeak, "16xDDR5-4800"],
    ["declared traffic", parseExpected, "dram.total=190..200GB/s"],
    ["a mix", parseMix, "6:4"],
    ["a formula", parseFormula, '(A.B with:{opc=0x182,F[3:0]=1} + "x/y=1/") / BOXES(C:c1) * 1e9'],
    ["a perf event", (text) => resolvePerfEvent(text, pmus), "uncore_imc/event=0x4,umask=3,name=reads/"],
    [
      "an experiment",
      (text) => parseExperiment(text, "f", "f"),
      "steps:\n  - &a { measure: dma, blockSizes: [4KiB, 1m] }\n  - *a\n  - measure: validation\n    formulas: { a: { formula: X, measures: dram.read } }\n",
    ],
    [
      "a formula file",
      (text) => parseFormulaFile(text, "f"),
      "a:\n  formula: X * 64\n  measures: dram.read\n  tolerance: 5%\n",
    ],
    [
      "Intel's event",
      (EventCode) => readPerfmonEvents([{ EventName: "E", Unit: "CHA", EventCode, Counter: EventCode }], "f", "SKX"),
      "0x35",
    ],
    [
      "Intel's metric",
      (Formula) => readPerfmonMetrics([{ MetricName: "m", Formula, Events: [{ Name: "UNC_A", Alias: "a" }] }], "f"),
      "(a[0] * 64 / 1000000) / DURATIONTIMEINSECONDS",
    ],
    [
      "Intel's perf metric",
      (MetricExpr) => readPerfFormatMetrics([{ MetricName: "m", MetricExpr }], "f"),
      "cha@UNC_A\\,config1\\=0x40433@ / source_count(UNC_A) / #num_packages",
    ],
  ])("%s", (_, read, text) => onlyMessages(read, text));

  it.each([
    [
      "perf's text",
      " Performance counter stats for 'x':\n S0 1  1,024.50 MiB uncore_imc/cas_count_read/ (50.00%)\n 77 page-faults\n 1.000200000 seconds time elapsed\n",
    ],
    [
      "perf's CSV",
      "1.000000000,S0,1,12,,uncore_imc/event=4,umask=3/,100,100.00,,\n2.000000000,S0,1,14,,uncore_imc/event=4,umask=3/,100,100.00,,\n",
    ],
    [
      "perf's JSON",
      '{"interval" : 1.0, "cpu" : "0", "counter-value" : "5.000000", "unit" : "", "event" : "UNC_M_CAS_COUNT.RD", "pcnt-running" : 100.00}\n',
    ],
    [
      "pcm's CSV",
      ",,SKT0,SKT0\nDate,Time,Ch0Read,Mem Read (MB/s)\n2020-01-01,10:00:00.100,1.50,1.50\n2020-01-01,10:00:01.100,2.50,2.50\n",
    ],
    ["pcm's text", "-- Socket 0 --\n-- Mem Ch 0: Reads (MB/s): 1.50 --\n-- NODE0 Mem Read (MB/s): 1.50 --\n"],
    [
      "likwid's tables",
      "| Event | Counter | HWThread 0 |\n| CAS_COUNT_RD | MBOX0C0 | 1000 |\n| Metric | HWThread 0 |\n| Runtime (RDTSC) [s] | 1.5 |\n",
    ],
    ["raw CSV", "seconds,socket,event,count\n0,0,cas_count_read,100\n1,0,cas_count_read,200\n2,0,cas_count_read,350\n"],
  ])("%s", (_, text) => {
    const file = join(folderWith(), "recording");
    return onlyMessages(async (input) => {
      writeFileSync(file, input);
      const { values, seconds, timeline, subjects, counts, warnings } = await imported(file);
      expect(values.filter(({ value }) => value !== null && !(value >= 0 && value < Infinity))).toEqual([]);
      runSchema.shape.steps.element.parse({
        type: "recording",
        experiment: "",
        file: "",
        format: "",
        seconds,
        timeline,
        subjects,
        counts,
        warnings,
        declared: [],
      });
    }, text);
  });
});

it.each([
  ["nesting", "[".repeat(500_000), /f:1: This nests deeper than 50/],
  ["nested lists", `\n${"- ".repeat(100_000)}`, /f:2: This nests deeper than 50/],
  [
    "aliases",
    [..."abcdefghi"]
      .map((name, index, all) => `${name}: &${name} [${Array(9).fill(index ? `*${all[index - 1]}` : "x")}]`)
      .join("\n"),
    /alias/,
  ],
  [
    "a sweep",
    `steps: [{measure: dma, queueDepths: [${[...Array(900).keys()].map((n) => n + 1)}], blockSizes: [${[...Array(900).keys()].map((n) => 512 * (n + 1))}]}]`,
    /20000 combinations/,
  ],
])("refuses %s beyond the limit", (_, text, message) => expect(() => parseExperiment(text, "f", "f")).toThrow(message));

it("names the line of a mistake under keys in another letter case", () =>
  expect(() => parseExperiment("Steps:\n- Measure: bandwidth\n  kernls: load", "f", "f")).toThrow(/^f:3: .*"kernels"/));

it("refuses a formula beyond the limit", () =>
  expect(() => parseFormula("a".repeat(100_001))).toThrow(/100000 characters/));
