import fc from "fast-check";
import { expect, it } from "vitest";
import { ASCII, frameLines } from "../src/stat/live-frame.ts";
import { GaugeBoard } from "../src/stat/live-gauges.ts";

const USABLE = {
  host: { platform: "spr" },
  basis: ["the usable bandwidth", "usable"],
  of: () => ({ bytesPerSecond: 100e9 }),
};
const UNKNOWN = { ...USABLE, of: () => undefined };

/** Two seconds of traffic. Each socket is a list of channels, and each channel `[reads, writes]` in GB/s or null. */
function intervalOf(sockets, others = []) {
  const row = (name, socket, rate, box) => ({
    name,
    socket,
    box,
    value: rate === null ? null : 2e9 * rate,
    unit: "bytes",
    runningShare: 1,
  });
  const rows = (of) =>
    ["dram.read", "dram.write"].flatMap((name, side) =>
      sockets.flatMap((channels, socket) =>
        of(
          name,
          socket,
          channels.map((channel) => channel && channel[side]),
        ),
      ),
    );
  return {
    time: 4,
    seconds: 2,
    values: [
      ...rows((name, socket, rates) => row(name, socket, rates.includes(null) ? null : rates.reduce((a, b) => a + b))),
      ...others,
    ],
    boxes: rows((name, socket, rates) => rates.map((rate, index) => row(name, socket, rate, `uncore_imc_${index}`))),
  };
}

function frameOf(interval, columns, rows, limits = USABLE, board = new GaugeBoard(limits)) {
  return frameLines({ time: interval.time, basis: limits.basis, ...board.gaugesOf(interval) }, columns, rows, ASCII);
}

const TWO_SOCKETS = [
  [
    [25, 5],
    [25, 15],
  ],
  [
    [90, 30],
    [0, 0],
  ],
];

it("a socket's bar is its share of the usable bandwidth, and a channel's is that of its part", () =>
  expect(frameOf(intervalOf(TWO_SOCKETS), 57, 20)).toEqual([
    "- 4.0 s  # reads = writes  full: usable -----------------",
    // Of 30 cells, 15 are 50 GB/s of reads and 6 are 20 GB/s of writes.
    "S0 ###############======.........   70% 70.0 of 100 GB/s",
    // Of 41 cells, which are 50 GB/s, 30 GB/s are 25 and 40 GB/s are 33.
    "   imc_0 #####################====................ 30.0",
    "   imc_1 #####################============........ 40.0",
    "S1 #######################======>  120%  120 of 100 GB/s",
    "   imc_0 ###############################=========>  120",
    "   imc_1 ......................................... 0.00",
  ]));

it("a small terminal gets one cell for each channel, then only the sockets, and then says what is missing", () => {
  const interval = intervalOf(TWO_SOCKETS);
  expect(frameOf(interval, 30, 5).filter((line) => line.includes("channels"))).toEqual([
    "   channels 68",
    "   channels #.",
  ]);
  expect(frameOf(interval, 30, 3).map((line) => line.slice(0, 2))).toEqual(["- ", "S0", "S1"]);
  expect(frameOf(interval, 30, 2).at(-1)).toBe("and 2 more rows");
});

it("what was not counted has no bar and no figure", () =>
  expect(frameOf(intervalOf([[null, [1, 1]]]), 57, 20).slice(1, 3)).toEqual([
    expect.stringMatching(/^S0 +not counted$/),
    expect.stringMatching(/^ +imc_0 +n\/a$/),
  ]));

it("a socket that has counted nothing at all is not shown as idle", () =>
  expect(
    frameOf(
      intervalOf([
        [
          [0, 0],
          [0, 0],
        ],
      ]),
      57,
      20,
    ).slice(1),
  ).toEqual([expect.stringMatching(/^S0 +not counted$/)]));

it("a total below the reads is drawn, and a quantity in two spellings counts once", () => {
  const {
    values: [reads],
    ...interval
  } = intervalOf([[[60, 0]]]);
  const total = { ...reads, name: "dram.total", value: 2 * 50e9 };
  const values = [reads, total, { ...total, name: "DRAM.TOTAL" }];
  expect(frameOf({ ...interval, values }, 57, 20)[1]).toBe("S0 ###############...............   50% 50.0 of 100 GB/s");
});

it("without a limit, bars are against the highest so far and give no percentage", () => {
  const board = new GaugeBoard(UNKNOWN);
  frameOf(intervalOf([[[40, 0]]]), 56, 20, UNKNOWN, board);
  expect(frameOf(intervalOf([[[10, 0]]]), 56, 20, UNKNOWN, board)).toEqual([
    expect.stringContaining("highest"),
    `S0 ${"#".repeat(10)}${".".repeat(31)}  10.0 GB/s`,
  ]);
});

it("reads alone are not drawn against the usable bandwidth", () => {
  const { values, ...interval } = intervalOf([[[10, 0]]]);
  const lines = frameOf({ ...interval, values: values.slice(0, 1) }, 80, 20);
  expect(lines).toEqual([
    expect.stringContaining("against the highest so far"),
    expect.stringMatching(/^dram.read S0 #+ +10 GB\/s$/),
  ]);
});

it("any frame fits its terminal, and holds no control character of a name", () => {
  const rate = fc.double({ min: 0, max: 2000, noNaN: true });
  const sockets = fc.array(fc.array(fc.option(fc.tuple(rate, rate)), { minLength: 1, maxLength: 16 }), {
    maxLength: 8,
  });
  const other = { name: "a\x1b[2J\n".repeat(20), socket: 1, value: -5, unit: "ratio", runningShare: 0.5 };
  const limits = fc.constantFrom(USABLE, UNKNOWN, { ...USABLE, of: () => ({ bytesPerSecond: 0 }) });
  fc.assert(
    fc.property(sockets, fc.integer({ min: 1, max: 300 }), fc.nat(70), limits, (traffic, columns, rows, limit) => {
      const lines = frameOf(intervalOf(traffic, [other]), columns, rows, limit);
      expect(lines.length).toBeLessThanOrEqual(rows);
      expect(lines.filter((line) => line.length > columns || /\p{Cc}|NaN|Infinity/u.test(line))).toEqual([]);
    }),
    { numRuns: 500, seed: 1 },
  );
});
