// Servers whose sockets differ, whose BIOS hides boxes, or whose kernel is older than the processor.
import { Counting } from "@pmon-bench/hw-driver";
import { valueReader } from "@pmon-bench/pmon-core";
import { describe, expect, it } from "vitest";
import { SERVERS } from "../../../test-support/server-tables.js";
import { altered } from "../../../test-support/servers.js";
import { planOn } from "../src/counting/target.ts";
import { madeUpServer } from "./known-traffic.js";

/** Counts for a second, in which socket 0 reads 6,400 lines and socket 1 half as many. */
function countOn(server, request, breakdown) {
  const { kernel, host, machine } = madeUpServer(server);
  const plan = planOn(machine.target, { events: [], metrics: [], ...request });
  const counting = new Counting(host, plan, { kind: "system" }, machine.target);
  kernel.cause(1e9, { read: 409_600 }, { read: 204_800 });
  const values = valueReader(plan.subjects, { sockets: [0, 1], ...breakdown })({ seconds: 1, counts: counting.read() });
  counting.close();
  return { values, warnings: counting.warnings };
}

const DRAM = { metrics: ["dram.read"] };

describe.each([
  ["one cpumask for all PMUs", true],
  ["a cpumask for each PMU", false],
])("under a driver with %s", (_, oneCpumask) => {
  const lacking = (...numbers) => altered("skx", { uncore_imc: { absent: { 1: numbers } } }, { oneCpumask });

  it("counts the channels that each socket has, and warns that they differ", () => {
    const { values, warnings } = countOn(lacking(4, 5), { metrics: ["dram.read", "BOXES(UNC_M_CAS_COUNT.RD)"] });
    expect(values.map(({ value }) => value)).toEqual([409_600, 204_800, 4, 2]);
    expect(warnings).toEqual([
      expect.stringMatching(/channels differ: socket 0 has 4 iMC channels and socket 1 has 2\./),
    ]);
  });

  it("gives a row to each box that exists", () => {
    const { values } = countOn(lacking(0, 5), DRAM, { perBox: true });
    expect(values.filter(({ socket }) => socket === 1).map(({ box, value }) => [box, value])).toEqual([
      ["uncore_imc_1", 102_400],
      ["uncore_imc_4", 102_400],
    ]);
  });

  it.each([false, true])("gives a socket without any a reason in place of 0 (per box: %s)", (perBox) => {
    const { values, warnings } = countOn(lacking(0, 1, 4, 5), DRAM, { perBox });
    expect(values[0].value).toBe(perBox ? 102_400 : 409_600);
    expect(values.at(-1)).toMatchObject({ socket: 1, value: null, reason: "Socket 1 has no uncore_imc." });
    expect(warnings).toEqual([expect.stringMatching(/no iMC boxes on socket 1.*BIOS/)]);
  });

  it("skips a PMU whose box no socket has", () => {
    const server = altered("skx", { uncore_imc: { absent: { 0: [5], 1: [5] } } }, { oneCpumask });
    const { values, warnings } = countOn(server, { metrics: ["BOXES(UNC_M_CAS_COUNT.RD)"] });
    expect([values.map(({ value }) => value), warnings]).toEqual([[3, 3], []]);
  });

  it("does not take a bad encoding for an absent box", () => {
    const server = altered("skx", { uncore_imc: { absent: { 1: [0] }, rejects: ["77"] } }, { oneCpumask });
    expect(() => countOn(server, { events: ["uncore_imc/event=0x77/"], ...DRAM })).toThrow(/rejected it \(EINVAL\)/);
  });

  it("says nothing about the other channels of an event that names one", () => {
    const { values, warnings } = countOn(lacking(5), { events: ["uncore_imc_5/event=4,umask=3/"] });
    expect(values).toMatchObject([{ value: 1600 }, { value: null, reason: "Socket 1 has no uncore_imc_5." }]);
    expect(warnings).toEqual([]);
  });
});

it.each(["zen4", "clx", "grace"])("a tidy %s gets no warning of uneven sockets", (name) => {
  expect(countOn(SERVERS[name], DRAM).warnings.join()).not.toMatch(/socket [01]/i);
});

it("calls different numbers of CHAs normal", () => {
  const { warnings } = countOn(altered("spr", { uncore_cha: { absent: { 0: [1] } } }), { metrics: ["remote.read"] });
  expect(warnings).toEqual([expect.stringMatching(/socket 0 has 1 CHA box and socket 1 has 2\. That is normal/)]);
});
