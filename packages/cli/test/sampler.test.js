// The sampling thread's text beside JavaScript's. Files of prepared readings stand in for perf descriptors.
import { execFileSync } from "node:child_process";
import { closeSync, constants, openSync, readFileSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { Sampler } from "@pmon-bench/hw-driver";
import { countsBetween, numberText, pendingValues, valueReader } from "@pmon-bench/pmon-core";
import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { csvLines, jsonLine, tableLines } from "../src/stat/layouts.ts";

const LAYOUTS = {
  table: tableLines,
  csv: (interval) => csvLines("interval", interval),
  json: (interval) => jsonLine(",", interval),
};

/** The libraries' own text. */
const COLUMNS = ["window", "time", "seconds", "name", "socket", "box", "value", "unit", "count", "runningShare"];
const REFERENCES = {
  csv: ({ time, seconds, values }) =>
    stringify(
      values.map((value) => ({ window: "interval", time, seconds, ...value })),
      { columns: COLUMNS, escape_formulas: true },
    ),
  json: (interval) => `,${JSON.stringify(interval)}\n`,
};

/** Two sockets with two channels each, which count the events a and b as a group, and a command's lone counter c. */
const BOXES = [
  ...[0, 1].flatMap((socket) => ["imc_0", "imc_1"].map((pmu) => ({ pmu, socket, events: ["a", "b"] }))),
  { pmu: "software", socket: null, events: ["c"] },
];
const LAYOUT = BOXES.flatMap(({ pmu, socket, events }) => events.map((event) => ({ event, pmu, socket })));

const metric = (formula, rest) => ({ name: formula, formula, unit: "", scale: 1, isEvent: false, ...rest });
const steady = (a, b = 1n, running = 1000n) => BOXES.map(() => ({ enabled: 1000n, running, counts: [a, b] }));

/** `gains` gives each box's counts and times in each interval. Readings start just below 2^64, so they wrap. */
function openGroups(folder, gains) {
  return BOXES.map(({ pmu, socket, events }, box) => {
    let totals = Array(4).fill(2n ** 64n - 5n);
    const readings = [totals];
    for (const { enabled, running, counts } of gains.map((gain) => gain[box]))
      readings.push((totals = [enabled, running, ...counts].map((gain, word) => totals[word] + gain)));
    const followsChildren = socket === null;
    const words = readings.flatMap(([enabled, running, a, b]) =>
      followsChildren ? [a, enabled, running] : [2n, enabled, running, a, b],
    );
    const path = join(folder, `box-${box}`);
    writeFileSync(path, BigUint64Array.from(words));
    const member = (name) => ({ event: { name }, box: { pmu }, target: { followsChildren }, cpu: socket, socket });
    return { members: events.map(member), fds: [openSync(path)] };
  });
}

/** Samples until the prepared readings end. Returns each interval, and what the thread left of its text. */
async function sampleAll(folder, gains, output, onInterval = () => undefined) {
  const groups = openGroups(folder, gains);
  const intervals = [];
  const sampler = new Sampler(groups, {
    intervalMs: 0.2,
    output: { mayWrite: () => true, keepsWritten: true, ...output },
    onSample({ unwritten, ...now }) {
      const [time, seconds] = [now.seconds - sampler.first.seconds, now.seconds - last.seconds];
      intervals.push({ time, seconds, counts: countsBetween(last.counts, now.counts), unwritten });
      last = now;
      onInterval(intervals.at(-1));
    },
  });
  let last = sampler.first;
  await expect(sampler.failed).rejects.toThrow("dropped the counters of imc_0");
  for (const { fds } of groups) closeSync(fds[0]);
  return intervals;
}

/** One interval, with the text that the thread wrote for it, or null if it left that to JavaScript. */
async function sampleOne(folder, gain, template) {
  const path = join(folder, "text");
  const fd = openSync(path, "w");
  const [interval] = await sampleAll(folder, [gain], { fd, template });
  closeSync(fd);
  return { ...interval, text: interval.unwritten && readFileSync(path, "utf8") };
}

const pendingInterval = (values) => ({ time: ["time"], seconds: ["seconds"], partial: false, values });

describe("numbers", () => {
  const signed = (sizes) => fc.tuple(sizes, fc.constantFrom(1, -1)).map(([size, sign]) => size * sign);
  const beside = (value, steps) =>
    new Float64Array(new BigInt64Array(Float64Array.of(value).buffer).map((bits) => bits + BigInt(steps)).buffer)[0];
  const near = (values) => fc.tuple(values, fc.integer({ min: -2, max: 2 })).map((pair) => beside(...pair));
  const ties = fc
    .tuple(fc.bigInt(0n, 2n ** 52n - 1n), fc.nat(52), fc.integer({ min: 1, max: 12 }))
    .map(([bits, dropped, places]) => Number(2n * (bits >> BigInt(dropped)) + 1n) / 2 ** places);
  const decimals = (least, most) =>
    fc
      .tuple(
        fc.oneof(
          fc.constantFrom(1, 9.995, 9.9995),
          fc.integer({ min: 1000, max: 9999 }).map((n) => n / 1000),
        ),
        fc.integer({ min: least, max: most }),
      )
      .map(([digits, exponent]) => Number(`${digits}e${exponent}`));
  const ordinary = signed(
    fc.oneof(fc.constant(0), ties, near(decimals(-19, 19)), fc.double({ min: 1e-19, max: 9e20, noNaN: true })),
  );
  const powersOfTwo = fc.integer({ min: -1000, max: 1000 }).map((exponent) => 2 ** exponent);
  const extreme = signed(fc.oneof(fc.double(), near(powersOfTwo), near(decimals(-320, 307))));
  const formats = fc.constantFrom(["shortest"], ["significant"], ["fixed", 3], ["grouped", 0], ["grouped", 2]);

  it("are printed as JavaScript prints them", async () => {
    const folder = folderWith();
    const isPowerOfTwo = (value) => 2 ** Math.round(Math.log2(Math.abs(value))) === Math.abs(value) && value !== 0;
    const fields = fc.array(
      fc.tuple(
        ordinary.filter((value) => !isPowerOfTwo(value)),
        formats,
      ),
      { minLength: 200, maxLength: 200 },
    );
    await fc.assert(
      fc.asyncProperty(fields, async (list) => {
        const template = list.flatMap(([value, format]) => [...numberText([value], ...format), "\n"]);
        const { text } = await sampleOne(folder, steady(1n), template);
        expect(text).toBe(list.map(([value, format]) => `${numberText(value, ...format)}\n`).join(""));
      }),
      { numRuns: 100 },
    );
  });

  it("are printed so or left to JavaScript, however extreme", async () => {
    const folder = folderWith();
    await fc.assert(
      fc.asyncProperty(extreme, formats, async (value, format) => {
        const { text } = await sampleOne(folder, steady(1n), numberText([value], ...format));
        if (text !== null) expect(text).toBe(numberText(value, ...format));
      }),
      {
        numRuns: 500,
        examples: [
          [2 ** -44, ["shortest"]],
          [5e-324, ["shortest"]],
          [1e21, ["shortest"]],
          [1e21, ["fixed", 3]],
        ],
      },
    );
  });
});

describe.each(Object.entries(LAYOUTS))("an interval as %s", (format, layOut) => {
  const counts = fc.oneof(fc.bigInt(0n, 20n), fc.bigInt(0n, 10n ** 7n), fc.bigInt(2n ** 53n, 2n ** 56n));
  const times = fc.oneof(
    { weight: 8, arbitrary: fc.constant([10n ** 8n, 10n ** 8n]) },
    {
      weight: 4,
      arbitrary: fc.tuple(fc.constant(10_000n), fc.oneof(fc.bigInt(2000n, 10_010n), fc.bigInt(9990n, 9999n))),
    },
    { weight: 1, arbitrary: fc.constant([0n, 0n]) },
  );
  const gain = fc.tuple(
    ...BOXES.map(() =>
      fc.tuple(times, counts, counts).map(([[enabled, running], ...both]) => ({ enabled, running, counts: both })),
    ),
  );
  const metrics = fc.record({
    name: fc.oneof(fc.string({ unit: "grapheme", minLength: 1 }), fc.constantFrom('=a,"b"', "-x", "a\nb ")),
    kind: fc.constantFrom(
      metric("a", { isEvent: true, unit: "events" }),
      metric("c", { isEvent: true, unit: "events" }),
      metric("b", { isEvent: true, unit: "MiB", scale: 2 ** -14 }),
      metric("a + b", { isEvent: true, unit: "events" }),
      metric("(a - b) * 0.64", { unit: "bytes" }),
      metric("(b - a) / 8000", { unit: "ns" }),
      metric('a / "BOXES(a)" / SOCKETS / SECONDS / 10000000'),
      metric("c / (a + 3)", { unit: "faults" }),
    ),
  });

  it("is the same from the thread as from JavaScript", async () => {
    const folder = folderWith();
    let written = 0;
    await fc.assert(
      fc.asyncProperty(
        gain,
        fc.array(metrics, { minLength: 1, maxLength: 5 }),
        fc.boolean(),
        async (ofBoxes, asked, perBox) => {
          const subjects = asked.map(({ name, kind }) => ({ ...kind, name }));
          // Socket 2 has no boxes.
          const breakdown = { perBox, sockets: [0, 1, 2] };
          const template = layOut(pendingInterval(pendingValues(subjects, breakdown, LAYOUT)));
          const { time, seconds, text, ...window } = await sampleOne(folder, ofBoxes, template);
          const interval = {
            time,
            seconds,
            partial: false,
            values: valueReader(subjects, breakdown)({ ...window, seconds }),
          };
          if (format in REFERENCES) expect(layOut(interval)).toBe(REFERENCES[format](interval));
          if (text === null) return;
          written++;
          expect(text).toBe(layOut(interval));
        },
      ),
      { numRuns: 200 },
    );
    expect(written).toBeGreaterThan(150);
  });

  it.each([
    ["a counter never ran", "a", steady(5n, 5n, 0n)],
    ["the formula divides by 0", "1 / (a / b)", steady(5n, 0n)],
  ])("is left to JavaScript if %s", async (_, formula, ofBoxes) => {
    const template = layOut(pendingInterval(pendingValues([metric(formula)], {}, LAYOUT)));
    expect((await sampleOne(folderWith(), ofBoxes, template)).text).toBeNull();
  });
});

it("keeps the table's columns still", () => {
  const row = { socket: 1, runningShare: 1 };
  const values = [
    { ...row, name: "reads", value: 2 ** 53, count: "9007199254740993", unit: "events" },
    { ...row, name: "dram.read", box: "imc_0", value: 2.5e9, unit: "bytes", runningShare: 0.5 },
    { ...row, name: "latency", value: -81.125, unit: "ns" },
    { name: "link", socket: null, value: null, unit: "", runningShare: 0, reason: "No UPI." },
  ];
  expect(tableLines({ time: 2.0625, seconds: 2, partial: false, values }).split("\n")).toEqual([
    "    2.063  reads      S1  9,007,199,254,740,993  events  4,503,599,627,370,496/s",
    "    2.063  dram.read  S1 imc_0                 2,500,000,000  bytes           1.25 GB/s  counted 50% of the time",
    "    2.063  latency    S1              -81.13  ns",
    "    2.063  link       –          not counted",
    "",
  ]);
});

describe("a series of intervals", () => {
  const range = (length) => Array.from({ length }, (_, index) => index + 1);
  const template = (tail) => [...numberText([{ total: [0] }], "shortest"), tail];
  const countOf = ({ counts }) => counts[0].count;

  function openPipe(folder, flags) {
    const path = join(folder, "pipe");
    execFileSync("mkfifo", [path]);
    const reader = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    return { reader, fd: openSync(path, constants.O_WRONLY | flags) };
  }

  it.each([true, false])("stays in order where JavaScript writes some, with keepsWritten %s", async (keepsWritten) => {
    const folder = folderWith();
    const fd = openSync(join(folder, "text"), "w");
    const gains = range(300).map((count) => steady(BigInt(count), 1n, count % 100 === 0 ? 0n : 1000n));
    const intervals = await sampleAll(folder, gains, { fd, template: template("\n"), keepsWritten }, (interval) => {
      if (interval.unwritten === null) writeSync(fd, `${countOf(interval)}\n`);
    });
    closeSync(fd);
    expect(readFileSync(join(folder, "text"), "utf8")).toBe(`${range(300).join("\n")}\n`);
    // The first 99 are written, and so they come as one unless they are kept.
    expect(countOf(intervals[0])).toBe(keepsWritten ? "1" : "4950");
    if (keepsWritten) expect(intervals.map(countOf)).toEqual(range(300).map(String));
  });

  it.each([
    ["blocking", 0],
    ["non-blocking", constants.O_NONBLOCK],
  ])("hands over exactly what a full %s pipe did not take", async (_, flags) => {
    const folder = folderWith();
    const { reader, fd } = openPipe(folder, flags);
    const tail = `${"é".repeat(20_000)}\n`;
    const waiting = [];
    const output = { fd, template: template(tail), mayWrite: () => waiting.length === 0 };
    await sampleAll(
      folder,
      range(40).map((count) => steady(BigInt(count))),
      output,
      (interval) => {
        const rest = interval.unwritten ?? Buffer.from(countOf(interval) + tail);
        if (rest.length > 0) waiting.push(rest);
      },
    );
    closeSync(fd);
    const taken = readFileSync(reader);
    closeSync(reader);
    expect([taken.length > 0, waiting.length > 0]).toEqual([true, true]);
    expect(Buffer.concat([taken, ...waiting]).toString() === range(40).join(tail) + tail).toBe(true);
  });

  it("hands over the text when the reader has left", async () => {
    const folder = folderWith();
    const { reader, fd } = openPipe(folder, 0);
    closeSync(reader);
    const [{ unwritten }] = await sampleAll(folder, [steady(7n)], { fd, template: template("\n") });
    closeSync(fd);
    expect(unwritten.toString()).toBe("7\n");
  });

  it("loses no count when more intervals end than the queue holds", async () => {
    const folder = folderWith();
    const sampled = sampleAll(
      folder,
      range(1500).map((count) => steady(BigInt(count))),
      { fd: -1, template: "", mayWrite: () => false },
    );
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
    expect((await sampled).map(countOf)).toEqual(range(1500).map(String));
  });
});
