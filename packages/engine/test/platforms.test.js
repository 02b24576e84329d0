import { join } from "node:path";
import { compileEvent, isPerfEvent } from "@pmon-bench/pmon-core";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { SERVERS } from "../../../test-support/server-tables.js";
import { boxesOf, rootOf } from "../../../test-support/servers.js";
import { knownPlatforms, openHost, platformVocabulary } from "../src/counting/platforms.ts";
import { planOn, tryCounting, uncoreOf } from "../src/counting/target.ts";
import { specOfMetric, specsOfQuantity } from "../src/validation/built-in-specs.ts";
import { madeUpServer } from "./known-traffic.js";

const QUANTITIES = "dram.read dram.write dram.total remote.read link.data dma.toHost dma.fromHost miss.latency".split(
  " ",
);
const changed = (name, pmus) => ({
  ...SERVERS[name],
  pmus: {
    ...SERVERS[name].pmus,
    ...Object.fromEntries(Object.entries(pmus).map(([pmu, own]) => [pmu, { ...SERVERS[name].pmus[pmu], ...own }])),
  },
});

it.each(Object.keys(SERVERS))("%s opens exactly the published codes, and its metrics pass", async (name) => {
  const { kernel, host, machine, validate } = madeUpServer(SERVERS[name]);
  expect(host.platform.name).toBe(name);
  const formulaSpecs = QUANTITIES.flatMap((quantity) => specsOfQuantity(quantity, machine, true));
  // To see whether it may, pmon opens all of the DRAM events at once.
  kernel.crowded.clear();
  const verdicts = await validate(formulaSpecs.filter(({ name: metric }) => metric && !metric.startsWith("block.")));

  expect(verdicts.filter(({ verdict }) => verdict !== "pass")).toEqual([]);
  const countable = ["zen2", "zen3"].includes(name) ? ["dram.total", "link.data", "miss.latency"] : QUANTITIES;
  expect([...new Set(verdicts.map(({ quantity }) => quantity))]).toEqual(countable);
  const onBoxes = kernel.requests.filter(({ box }) => box);
  const published = boxesOf(SERVERS[name]).flatMap(({ name: pmu, cpus, counts }) =>
    cpus.flatMap((cpu) => Object.keys(counts).map((words) => `${pmu} ${cpu} ${words}`)),
  );
  expect(new Set(onBoxes.map(({ box, cpu, words }) => `${box.name} ${cpu} ${words}`))).toEqual(new Set(published));
  expect(onBoxes.filter((one) => one.pid !== -1 || one.config2 !== 0n || one.excludeUser || one.excludeKernel)).toEqual(
    [],
  );
  expect([...kernel.crowded]).toEqual([]);
});

it.each(Object.keys(SERVERS).filter((name) => !["zen2", "zen3"].includes(name)))(
  "%s's shares and misses in flight pass",
  async (name) => {
    const { machine, validate } = madeUpServer(SERVERS[name]);
    const ofTor = /^(zen|grace)/.test(name) ? [] : ["miss.localShare", "miss.remoteShare", "miss.inFlight"];
    const levels = ["dram.readShare", "dram.writeShare", ...ofTor];
    expect(await validate(levels.map((quantity) => specOfMetric(quantity, machine)))).toMatchObject(
      levels.map((quantity) => ({ quantity, verdict: "pass", slope: expect.closeTo(1, 3) })),
    );
  },
);

it.each(["ivt", "skx", "spr"])("in a %s virtual machine, a named metric is unsupported", async (name) => {
  const [own] = specsOfQuantity("dram.read", madeUpServer(SERVERS[name]).machine, false);
  const { machine, validate } = madeUpServer({ cpu: SERVERS[name].cpu, pmus: {} });
  expect(await validate([specOfMetric(own.name, machine)])).toMatchObject([
    { quantity: "dram.read", verdict: "unsupported", reason: expect.stringContaining("no uncore PMUs") },
  ]);
});

describe("on a host that moves 4% more than is expected", () => {
  const DRAM = ["dram.read", "dram.write", "dram.total"];

  it.each(["ivt", "bdx", "clx", "icx", "spr", "gnr", "srf", "zen4", "zen5"])(
    "two kinds of box clear %s's formulas, and convict a wrong one",
    async (name) => {
      const { machine, validate } = madeUpServer(SERVERS[name], { excess: 0.04 });
      const right = DRAM.map((quantity) => specOfMetric(quantity, machine));
      const wrong = { name: "wrong", formula: "dram.read * 11 / 12", measures: "dram.read" };
      expect(await validate([...right, wrong])).toMatchObject([
        ...DRAM.map(() => ({ verdict: "inconclusive", suspect: "expectation" })),
        { verdict: "fail", reason: expect.stringMatching(/^8.3% low, as if 11 of 12 channels/) },
      ]);
    },
  );

  it("one kind of box cannot vouch for itself", async () => {
    const { machine, validate } = madeUpServer(
      { ...SERVERS.spr, pmus: { uncore_imc: SERVERS.spr.pmus.uncore_imc } },
      { excess: 0.04 },
    );
    expect(await validate([specOfMetric("dram.read", machine)])).toMatchObject([
      { verdict: "fail", reason: expect.stringContaining("No second kind of box") },
    ]);
  });
});

it("never makes an E5-2600 metric of another processor's events with the same names", () => {
  const { target } = madeUpServer(SERVERS.skx).machine;
  const hostEvents = (formula) => planOn(target, { events: [], metrics: [formula] }).events.filter(isPerfEvent);
  expect(hostEvents("CAS_COUNT.RD + CAS_COUNT.WR")).toHaveLength(2);
  // The guide divides by that sum.
  expect(hostEvents("iMC.PCT_REQUESTS_PAGE_MISS")).toEqual([]);
});

it("names the boxes that a kernel only numbers", async () => {
  const { machine, validate } = madeUpServer({
    cpu: SERVERS.spr.cpu,
    pmus: { uncore_type_6: SERVERS.spr.pmus.uncore_imc },
  });
  expect(await validate(specsOfQuantity("dram.read", machine, false))).toMatchObject([{ verdict: "pass" }]);
});

it("gives an unknown processor the metrics of its aliases", async () => {
  const aliases = { cas_count_read: "event=0x05,umask=0xcf" };
  const { host, machine, validate } = madeUpServer({
    ...changed("spr", { uncore_imc: { aliases } }),
    cpu: ["GenuineIntel", 19, 1, 0],
  });
  expect(host.platform).toBeUndefined();
  const formulaSpecs = ["dram.read", "link.data"].flatMap((quantity) => specsOfQuantity(quantity, machine, false));
  expect((await validate(formulaSpecs)).map(({ verdict }) => verdict)).toEqual(["pass", "unsupported"]);
});

it("counts with thousands of descriptors", async () => {
  const { kernel, machine, validate } = madeUpServer(
    changed("gnr", { uncore_cha: { numbers: [...Array(400).keys()] } }),
  );
  expect(await validate([specOfMetric("miss.latency", machine)])).toMatchObject([{ verdict: "pass" }]);
  expect(new Set(kernel.requests.map(({ type, cpu, words }) => `${type} ${cpu} ${words}`)).size).toBeGreaterThanOrEqual(
    2400,
  );
});

describe("a definition that is known to be wrong", () => {
  const warningsOf = ({ target }, request) => planOn(target, { events: [], metrics: [], ...request }).warnings.join();
  const ofAlias = (alias, measures) => ({ name: alias, formula: `uncore_imc/${alias}/ * 64`, measures });

  it.each(["gnr", "srf"])("%s's alias for one scheduler is warned of, fails by half, and is not used", async (name) => {
    const { machine, validate } = madeUpServer(
      changed(name, { uncore_imc: { aliases: { cas_count_read: "event=0x05,umask=0xcf" } } }),
    );
    expect(warningsOf(machine, { events: ["cas_count_read"] })).toMatch(/two schedulers/);
    expect(await validate([ofAlias("cas_count_read", "dram.read"), specOfMetric("dram.read", machine)])).toMatchObject([
      { verdict: "fail", reason: expect.stringContaining("too low by a factor of 2") },
      { verdict: "pass" },
    ]);
  });

  it("Ice Lake's alias with Haswell's mask is warned of, fails, and is not used", async () => {
    const aliases = { cas_count_write: "event=0x04,umask=0x0c", cas_count_read: "event=0x04,umask=0x0f" };
    const { machine, validate } = madeUpServer(changed("icx", { uncore_imc: { aliases } }));
    expect(warningsOf(machine, { events: ["cas_count_write"] })).toMatch(/Haswell's unit mask/);
    expect(warningsOf(machine, { events: ["cas_count_read"] })).toBe("");
    const verdicts = await validate([ofAlias("cas_count_write", "dram.write"), specOfMetric("dram.write", machine)]);
    expect(verdicts.map(({ verdict }) => verdict)).toEqual(["fail", "pass"]);
  });

  it.each([
    [8, /may miss channels/],
    [12, /^$/],
  ])("Ice Lake with %d channel slots warns %s", (count, warning) => {
    const { machine } = madeUpServer(changed("icx", { uncore_imc: { numbers: [...Array(count).keys()] } }));
    expect(warningsOf(machine, { metrics: ["dram.read"] })).toMatch(warning);
  });

  it.each([
    ["icx", "bw_in_port0", "3.814697266e-6", /8 times too low/],
    ["spr", "bw_in_port3", "3.814697266e-6", /8 times too low/],
    ["spr", "bw_in_port3", "3.0517578125e-5", /^$/],
    ["spr", "bw_out_port0", "3.814697266e-6", /no fixed size/],
  ])("%s's %s with a scale of %s warns %s", (name, alias, scale, warning) => {
    const aliases = { [alias]: "event=0xff,umask=0x20", [`${alias}.scale`]: scale, [`${alias}.unit`]: "MiB" };
    const { machine } = madeUpServer(
      changed(name, { uncore_iio_free_running: { formats: { event: "config:0-7", umask: "config:8-15" }, aliases } }),
    );
    expect(warningsOf(machine, { events: [alias] })).toMatch(warning);
  });

  it.each([
    ["skx", "cha/UNC_CHA_TOR_INSERTS.IA_MISS,config1=0x40433/", /write config1=0x4043300000000/],
    ["clx", "uncore_cha/event=0x35,umask=0x21,config1=0x40432/", /write config1=0x4043200000000/],
    ["hsx", "cbox/UNC_C_TOR_INSERTS.OPCODE,filter_opc=0x1c8,filter_tid=0x3e/", /Add tid_en=1/],
    ["bdx", "uncore_cbox/event=0x35,umask=1,filter_tid=0x3e/", /Add tid_en=1/],
  ])("on %s, %s is refused", (name, event, remedy) => {
    expect(() => warningsOf(madeUpServer(SERVERS[name]).machine, { events: [event] })).toThrow(remedy);
  });

  it("Zen 4's latency fails when it is taken for core clocks", async () => {
    const { machine, validate } = madeUpServer(SERVERS.zen4);
    const asClocks = {
      name: "clocks",
      formula: "L3.MISS_LATENCY_NS / (cycles / task-clock)",
      measures: "miss.latency",
    };
    const verdicts = await validate([asClocks, specOfMetric("miss.latency", machine)]);
    expect(verdicts.map(({ verdict }) => verdict)).toEqual(["fail", "pass"]);
  });
});

describe("a user's platform file", () => {
  const FILE = `name: mine
extends: spr
family: 19
models: [0x01]
events: { HOME_READS: "uncore_cha/event=0x50,umask=0x03/" }
metrics:
  CHA.READ_BYTES: { formula: HOME_READS * 64, measures: dram.read }
`;

  it("is recognised and encoded with no rebuild", async () => {
    const folder = folderWith({ "mine.yaml": FILE });
    const root = rootOf({ ...SERVERS.spr, cpu: ["GenuineIntel", 19, 1, 0] });
    expect((await openHost({}, root)).platform).toBeUndefined();
    const host = await openHost({ platformFile: folder }, root);
    expect([host.platform.name, uncoreOf({ host, backend: "perf" }).detail]).toEqual([
      "mine",
      expect.stringMatching(/^CHA.READ_BYTES and iMC.MEM_BW_WRITES/),
    ]);
    const vocabulary = await platformVocabulary("mine", { platformFile: join(folder, "mine.yaml") });
    expect(compileEvent("HOME_READS", vocabulary).tree.event.boxes).toMatchObject([
      { pmu: "uncore_cha", config: 0x350n },
    ]);
  });

  it.each([
    ["models:", "modles:", /mine.yaml:4: Unknown key "modles". Did you mean "models"/],
    ["* 64", "* * 64", /mine.yaml: CHA.READ_BYTES: Column 14/],
    ["formula: HOME_READS", "formula: HOME_READ", /CHA.READ_BYTES: .*Did you mean "HOME_READS"/],
    ["umask=", "umsk=", /HOME_READS: .*Did you mean "umask"/],
    ["extends: spr", "", /Say how to recognise it/],
  ])("with %s as %j is refused", async (right, wrong, message) => {
    const platformFile = folderWith({ "mine.yaml": FILE.replace(right, wrong) });
    await expect(knownPlatforms({ platformFile })).rejects.toMatchObject({
      exitCode: 2,
      message: expect.stringMatching(message),
    });
  });
});

it("another platform never gets the E5-2600's codes", async () => {
  const vocabulary = await platformVocabulary("icx", {});
  expect(compileEvent("CAS_COUNT.RD", vocabulary).tree.event.boxes[0].config).toBe(0xf04n);
  expect(() => compileEvent("ACT_COUNT", vocabulary)).toThrow(
    expect.objectContaining({ exitCode: 2, message: expect.stringContaining("--perfmon DIR") }),
  );
});

it("explains an absent uncore PMU by the uncore's state, and an absent core PMU not", () => {
  const { target } = madeUpServer({ cpu: SERVERS.skx.cpu, pmus: {} }).machine;
  const planning = (event) => () => planOn(target, { events: [event], metrics: [] });
  expect(planning("uncore_cha/event=1/")).toThrow(/no uncore PMUs/);
  expect(planning("cpu/event=1/")).toThrow(/^This host has no PMU "cpu".$/);
});

it.each([
  ["perf", "iMC.PCT_REQUESTS_PAGE_HIT", /only for the Xeon E5-2600/],
  ["direct", "dram.read", /only the Xeon E5-2600/],
])("on another processor, the %s backend refuses the E5-2600's %s", (backend, metric, message) => {
  const target = { ...madeUpServer(SERVERS.skx).machine.target, backend };
  expect(() => tryCounting(target, planOn(target, { events: [], metrics: [metric] }))).toThrow(
    expect.objectContaining({ exitCode: 3, message: expect.stringMatching(message) }),
  );
});
