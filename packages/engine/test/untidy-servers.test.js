// Servers whose sockets differ, whose BIOS hides boxes, or whose kernel is older than the processor.
import { cautionsOf, headlinesOf, valuesOfRecording, workloadOf } from "@pmon-bench/analysis";
import { Counting, describeHost, diagnoseMetrics } from "@pmon-bench/hw-driver";
import { valueReader } from "@pmon-bench/pmon-core";
import { describe, expect, it } from "vitest";
import { SERVERS } from "../../../test-support/server-tables.js";
import { UNTIDY, altered } from "../../../test-support/servers.js";
import { countedRate } from "../../analysis/src/observed-traffic.ts";
import { CountRecorder } from "../src/count/recorder.ts";
import { silentSocketWarnings } from "../src/count/silent-sockets.ts";
import { openCountable } from "../src/counting/countable.ts";
import { planOn, tryCounting } from "../src/counting/target.ts";
import { specOfMetric, specsOfQuantity } from "../src/validation/built-in-specs.ts";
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

it("saves the warning with the host, whichever metrics a run counts", () => {
  const { host } = madeUpServer(altered("skx", { uncore_upi: { absent: { 1: [0] } } }, { oneCpumask: true }));
  expect(cautionsOf({ host: describeHost(host), steps: [] })).toContainEqual(
    expect.stringMatching(/UPI boxes differ: socket 0 has 2 boxes and socket 1 has 1\./),
  );
});

describe("where a socket has none of a formula's boxes", () => {
  const without = (family, socket) =>
    madeUpServer(altered("skx", { [family]: { absent: { [socket]: [0, 1, 4, 5] } } }, { oneCpumask: true }));
  const formula = (text, measures) => ({ name: text, formula: text, measures });

  it.each([
    ["uncore_imc", 1, "dram.read", "dram.read"],
    ["uncore_imc", 0, "dram.read", "dram.read"],
    ["uncore_upi", 1, "UPI.DATA_FROM_UPI", "link.data"],
    ["uncore_upi", 0, "UPI.DATA_TO_UPI", "link.data"],
  ])(
    "without %s on socket %d, %s passes on the other, and fails when it is 6 percent off",
    async (family, socket, name, measures) => {
      const verdicts = await without(family, socket).validate([
        formula(name, measures),
        formula(`${name} * 1.06`, measures),
      ]);
      expect(verdicts).toMatchObject([
        { verdict: "pass", reason: expect.stringContaining(`Socket ${socket} lacks the boxes`) },
        { verdict: "fail", error: expect.closeTo(0.06, 3) },
      ]);
    },
  );

  it("gives no verdict if all the traffic falls on that socket", async () => {
    expect(await without("uncore_imc", 0).validate([formula("dram.write", "dram.write")])).toMatchObject([
      { verdict: "unsupported", slope: null, reason: expect.stringContaining("Socket 0 lacks") },
    ]);
  });

  it("gives no sum of the sockets beside a kernel", () => {
    const { host, kernel, machine } = without("uncore_imc", 1);
    const plan = planOn(machine.target, { events: [], ...DRAM });
    const counting = new Counting(host, plan, { kind: "system" }, machine.target);
    kernel.cause(1e9, { read: 409_600 });
    const counted = { seconds: 1, counts: counting.read() };
    const rate = (socket) =>
      countedRate({ counted, expected: { "dram.read": [{ socket }] } }, plan.subjects, ["dram.read"]);
    expect([rate(0), rate(1)]).toEqual([409_600, null]);
  });

  it("still fails a formula that itself leaves out a socket's boxes", async () => {
    const half = "(amd_umc_0/event=0x0a,rdwrmask=1/ + amd_umc_1/event=0x0a,rdwrmask=1/) * 64";
    expect(await madeUpServer(SERVERS.zen4).validate([formula(half, "dram.read")])).toMatchObject([
      { verdict: "fail" },
    ]);
  });
});

describe.each([
  ["hidden iMC", "dram.read", "iMC.MEM_BW_READS", /BIOS hides the iMC boxes.*\n.*BIOS setup/, "link.data"],
  ["hidden UPI", "link.data", "UPI.DATA_FROM_UPI", /BIOS hides the UPI boxes/, "dram.read"],
  ["hidden IIO", "dma.toHost", "IIO.PCIE_WRITE_BYTES", /BIOS hides the IIO boxes/, "dram.read"],
  [
    "Granite Rapids under Linux 6.1",
    "miss.latency",
    "CHA.MISS_LATENCY_NS",
    /Linux 6\.1 does not know.*uncore_type_0, which lacks the wide unit mask.*\nUse Linux 6\.8/,
    "dram.read",
  ],
  ["Zen 4 under Linux 6.1", "dram.read", "UMC.MEM_BW_READS", /no amd_umc.*\nUse Linux 6\.7/, "DF.MEM_BW_READS"],
  [
    "Zen 4 under Linux 5.15",
    "link.data",
    "DF.DATA_TO_XGMI",
    /Linux 5\.15 drives the DF.*\nUse Linux 6\.0/,
    "miss.latency",
  ],
  ["Zen 4 without L3 counters", "miss.latency", "L3.MISS_LATENCY_NS", /no amd_l3.*firmware/, "dram.read"],
])("with %s", (server, quantity, metric, cause, other) => {
  it(`validation names ${metric} with the cause, and passes ${other}`, async () => {
    const { machine, validate } = madeUpServer(UNTIDY[server]);
    const unsupported = { verdict: "unsupported", reason: expect.stringMatching(cause) };
    const ofQuantity = specsOfQuantity(quantity, machine, true).find(({ name }) => name === metric);
    const specs = [ofQuantity, specOfMetric(metric, machine), specOfMetric(other, machine)];
    expect(await validate(specs)).toMatchObject([unsupported, unsupported, { verdict: "pass" }]);
  });

  it("the other is counted beside it, and the diagnosis names it", () => {
    const { host, machine } = madeUpServer(UNTIDY[server]);
    const request = { events: [], metrics: [`${metric},${other}`] };
    expect(openCountable(machine.target, request, (plan) => tryCounting(machine.target, plan))).toMatchObject({
      plan: { subjects: [{ name: other }] },
      leftOut: [{ name: metric }],
      warnings: [expect.stringMatching(cause)],
    });
    const { detail, remedy } = diagnoseMetrics(host).find(({ name }) => name.split(", ").includes(metric));
    expect(`${detail}\n${remedy}`).toMatch(cause);
  });
});

it("blames an old kernel for a user's formula only if the processor could take it", async () => {
  const { validate } = madeUpServer(UNTIDY["Granite Rapids under Linux 6.1"]);
  const of = (formula) => [{ name: "mine", formula, measures: "dram.read" }];
  expect(await validate(of("uncore_cha/event=0x35,umask=0xc817fe01/ * 64"))).toMatchObject([
    { verdict: "unsupported" },
  ]);
  await expect(validate(of("uncore_cha/event=0x135/ * 64"))).rejects.toMatchObject({ exitCode: 2 });
});

it("says why the default leaves DRAM out", () => {
  const { target } = madeUpServer(UNTIDY["hidden iMC"]).machine;
  expect(openCountable(target, { events: [], metrics: [] }, () => null).warnings).toEqual([
    expect.stringMatching(/^Not counted: DRAM traffic.*BIOS hides the iMC/),
  ]);
});

it.each([
  ["no module", /Linux 6\.1 knows.*not loaded.*sudo modprobe intel_uncore/],
  ["Ice Lake under Linux 5.4", /Linux 5\.4 is older than the driver.*Use Linux 5\.8/],
  ["no permission", /perf_event_paranoid is 2.*sudo sysctl kernel.perf_event_paranoid=0/],
])("with %s, even the I/O counters get a line with the cause", (server, cause) => {
  expect(specsOfQuantity("dma.toHost", madeUpServer(UNTIDY[server]).machine, true)).toMatchObject([
    { name: "block.BYTES_READ" },
    { quantity: "dma.toHost", unsupported: expect.stringMatching(cause) },
  ]);
});

it.each([
  [2, "0", /paranoid=0`, or grant CAP_PERFMON\./],
  [3, "0", /paranoid=0`, or set it to 2 and grant CAP_PERFMON\./],
  [3, "4000000000", /does not accept CAP_PERFMON.*paranoid=2`\./],
  [2, "4000000000", /security module/],
])("a refusal at perf_event_paranoid %d with the capabilities %s names its remedy", (level, capabilities, remedy) => {
  const files = { "proc/sys/kernel/perf_event_paranoid": level, "proc/self/status": `CapEff:\t${capabilities}\n` };
  const [{ unsupported }] = specsOfQuantity("dram.read", madeUpServer({ ...UNTIDY["no permission"], files }).machine);
  expect(unsupported).toMatch(remedy);
});

it("a kernel that fails costs only the formulas that need it", async () => {
  const { machine, validate } = madeUpServer(SERVERS.skx, { failing: "link.data" });
  const specs = ["link.data", "dram.read"].map((quantity) => specOfMetric(quantity, machine));
  const holes = [];
  expect(await validate(specs, (label) => holes.push(label))).toMatchObject([{ metric: "dram.read", verdict: "pass" }]);
  expect(holes).toEqual([expect.stringMatching(/^link.data against/)]);
  await expect(validate(specs)).rejects.toThrow("The kernel failed.");
});

it("a saved recording of a server with an uncounted socket gives no total and no demand", () => {
  const { kernel, host, machine } = madeUpServer(altered("skx", { uncore_imc: { absent: { 1: [0, 1, 4, 5] } } }));
  const plan = planOn(machine.target, { events: [], metrics: ["dram.read", "dram.write"] });
  const counting = new Counting(host, plan, { kind: "system" }, machine.target);
  kernel.cause(1e9, { read: 6400, write: 2560 }, { read: 6400, write: 2560 });
  const window = { seconds: 1, counts: counting.read() };
  counting.close();
  const recorder = new CountRecorder();
  recorder.interval(1, 1, valueReader(plan.subjects, { sockets: [0, 1] })(window));
  const run = recorder.toRun({ file: "job", subjects: plan.subjects, ...window, warnings: [] }, machine.target);
  const [recording] = run.steps;
  expect(valuesOfRecording(recording).map(({ value }) => value)).toEqual([6400, null, 2560, null]);
  expect(headlinesOf(run)).toEqual([]);
  expect(() => workloadOf(recording, 95)).toThrow(/no dram.read for socket 1/);
});

it("warns of a socket whose DRAM counters all read 0, and not of one idle channel or of no writes", () => {
  const rows = (name, socket, ...values) => values.map((value) => ({ name, socket, value }));
  const values = [...rows("dram.read", 0, 64, 0), ...rows("dram.read", 1, 0, 0), ...rows("dram.write", 0, 0)];
  expect(silentSocketWarnings(values)).toEqual([expect.stringMatching(/^Socket 1 counted no DRAM traffic/)]);
});
