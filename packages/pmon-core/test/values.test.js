import { expect, it } from "vitest";
import { valueReader } from "../src/index.ts";

const subject = { name: "reads", unit: "MiB", scale: 2 ** -14, isEvent: true, formula: "e" };
const count = (socket, pmu, value, runningNs = "4") => ({
  event: "e",
  socket,
  pmu,
  count: `${value}`,
  enabledNs: "4",
  runningNs,
});
const counts = [
  count(1, "imc_0", 0, "0"),
  count(1, "imc_1", 1),
  count(0, "imc_0", 16_384),
  count(0, "imc_1", 16_384, "2"),
];

it("sums a socket's boxes, scales once, and gives null where a counter never ran or a socket has no box", () => {
  expect(valueReader([subject], { sockets: [0, 1, 2] })({ counts, seconds: 1 })).toEqual([
    { name: "reads", socket: 0, value: 3, unit: "MiB", count: "49152", runningShare: 0.5 },
    { name: "reads", socket: 1, value: null, unit: "MiB", count: null, runningShare: 0 },
    {
      name: "reads",
      socket: 2,
      value: null,
      reason: "Socket 2 has no imc.",
      unit: "MiB",
      count: null,
      runningShare: 0,
    },
  ]);
});

it("can keep the boxes apart", () => {
  const rows = valueReader([subject], { perBox: true })({ counts, seconds: 1 }).map(({ socket, box, count: raw }) => [
    socket,
    box,
    raw,
  ]);
  expect(rows).toEqual([
    [0, "imc_0", "16384"],
    [0, "imc_1", "32768"],
    [1, "imc_0", null],
    [1, "imc_1", "1"],
  ]);
});

it("gives one row for a formula that mixes a program's count with the sockets'", () => {
  const mixed = [count(0, "imc_0", 30), count(1, "imc_0", 10), { ...count(null, "software", 4), event: "f" }];
  const values = valueReader([{ ...subject, scale: 1, formula: "e / f / SECONDS" }], { sockets: [0, 1] })({
    counts: mixed,
    seconds: 2,
  });
  expect(values).toMatchObject([{ socket: null, value: 5 }]);
});

it("keeps a formula over two kinds of box by socket, and calls it uncounted where one is absent", () => {
  const mixed = [count(0, "imc_0", 30), count(1, "imc_0", 10), { ...count(0, "ha", 3), event: "f" }];
  const values = valueReader([{ ...subject, scale: 1, formula: "e / f" }], { perBox: true })({
    counts: mixed,
    seconds: 1,
  });
  expect(values.map(({ socket, box, value, runningShare }) => [socket, box, value, runningShare])).toEqual([
    [0, undefined, 10, 1],
    [1, undefined, null, 0],
  ]);
});
