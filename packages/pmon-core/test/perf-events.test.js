import { describe, expect, it } from "vitest";
import { HostError, InputError, resolvePerfEvent, vocabularyOfServer } from "../src/index.ts";
import { splitEventList } from "../src/perf/event-syntax.ts";

const pmu = (name, formats, aliases = {}, rest = {}) => ({
  name,
  otherName: null,
  type: 30,
  cpumask: [0],
  cpus: null,
  formats,
  aliases: Object.fromEntries(
    Object.entries(aliases).map(([alias, terms]) => [alias, { terms, scale: 2 ** -14, unit: "MiB" }]),
  ),
  ...rest,
});
const basic = { event: "config:0-7", umask: "config:8-15", edge: "config:18" };
const cas = {
  cas_count_read: "event=0x04,umask=0x03",
  cas_count_write: "event=0x04,umask=0x0c",
  clockticks: "event=0xff",
};
const PMUS = [
  pmu("uncore_imc_0", basic, cas),
  pmu("uncore_imc_3", basic, cas),
  pmu("uncore_imc_free_running_0", basic, { data_read: "event=0xff,umask=0x20" }),
  pmu("uncore_cha_0", { event: "config:0-7", umask: "config:8-15,32-57" }, {}, { otherName: "uncore_type_0_0" }),
  pmu(
    "uncore_qpi_0",
    { ...basic, event: "config:0-7,21", match1: "config1:32-63", mask_mc: "config2:9-12" },
    { clockticks: "event=0x14", open: "event=1,umask=?" },
  ),
  pmu("amd_df", { event: "config:0-7,32-37", umask: "config:8-15,24-27" }),
  pmu("msr", { event: "config:0-63" }, { tsc: "event=0x00" }, { cpumask: null }),
];
const resolve = (text) => resolvePerfEvent(text, PMUS);

describe("encoding", () => {
  it.each([
    ["uncore_imc/event=4,umask=3/", { config: 0x304n }],
    ["imc/CAS_COUNT_READ,edge/", { config: 0x40304n }],
    ["uncore_imc/umask=0xc,cas_count_read/", { config: 0xc04n }],
    ["uncore_cha/event=0x35,umask=0xc817fe01/", { config: 0x00c817fe00000135n }],
    ["amd_df/event=0x81f,umask=0x7fe/", { config: 0x80700fe1fn }],
    [
      "uncore_qpi/event=0x138,match1=0x80000000,mask_mc=15/",
      { config: 0x200038n, config1: 1n << 63n, config2: 0x1e00n },
    ],
    ["uncore_qpi/open,umask=2/", { config: 0x201n }],
    ["msr/config=0xffffffffffffffff/", { config: 2n ** 64n - 1n }],
    ["page-faults", { type: 1, config: 2n }],
  ])("%s", (text, expected) => expect(resolve(text).boxes[0]).toMatchObject(expected));

  it("takes every box of a family, across gaps, and not its free-running relatives", () => {
    expect(resolve("cas_count_read").boxes.map((box) => box.pmu)).toEqual(["uncore_imc_0", "uncore_imc_3"]);
    expect(resolve("uncore_imc/event=1/").boxes).toHaveLength(2);
    expect(resolve("uncore_imc_3/event=1/").boxes).toHaveLength(1);
    expect(resolve("uncore_type_0/event=1/").boxes[0].pmu).toBe("uncore_cha_0");
  });

  it("scales an alias, and never a raw event", () => {
    expect(resolve("uncore_imc/cas_count_read/")).toMatchObject({ scale: 2 ** -14, unit: "MiB" });
    expect(resolve("uncore_imc/event=4,umask=3,name=reads/")).toMatchObject({ scale: 1, unit: null, name: "reads" });
  });

  it("splits a list between events only", () => {
    expect(splitEventList("cs,imc/event=4,umask=3/, msr/tsc/")).toEqual(["cs", "imc/event=4,umask=3/", "msr/tsc/"]);
  });
});

describe("a wrong event", () => {
  it.each([
    ["page-fautls", /Did you mean "page-faults"/],
    ["constructor", /Unknown event/],
    ["uncore_imc/cas_count_raed/", /Did you mean "cas_count_read"/],
    ["uncore_imc/evnt=4/", /Did you mean "event"/],
    ["uncore_imc/umask=0x100/", /does not fit its 8 bits/],
    ["uncore_imc/event=four/", /not a number/],
    ["uncore_imc/event=4/u", /Remove the modifier/],
    ["uncore_imc/event=4", /between two slashes/],
    ["uncore_qpi/open/", /needs a value for umask/],
    ["clockticks", /uncore_imc\/clockticks\/ or uncore_qpi\/clockticks\//],
    ["mrs/tsc/", /Did you mean "msr"/],
  ])("%s is bad input", (text, message) => {
    expect(() => resolve(text)).toThrow(InputError);
    expect(() => resolve(text)).toThrow(message);
  });

  it("in the PCU's notation is neither spoilt by Linux's wrong occ_edge nor stripped of its ninth bit", () => {
    const pcu = [
      pmu("uncore_pcu", {
        event: "config:0-7",
        occ_sel: "config:14-15",
        thresh: "config:24-28",
        occ_edge: "config:14-51",
      }),
    ];
    expect(resolvePerfEvent("uncore_pcu/event=0x80,occ_sel=3,thresh=2,occ_edge/", pcu).boxes[0].config).toBe(
      0x8200c080n,
    );
    expect(() => resolvePerfEvent("uncore_pcu/config=0x200000/", pcu)).toThrow(/would drop the bits 0x200000/);
  });

  it("is the host's lack if other hosts have its PMU", () => {
    expect(() => resolve("uncore_upi/event=2/")).toThrow(HostError);
  });
});

describe("a host's metrics", () => {
  const formulas = (pmus) =>
    Object.fromEntries(vocabularyOfServer({ pmus }).offered.map(({ measures, formula }) => [measures, formula]));

  it("prefer CAS counts to free-running counters", () => {
    expect(formulas(PMUS)["dram.read"]).toBe("uncore_imc/cas_count_read/ * 64");
  });

  it("add both schedulers where a channel has two", () => {
    const split = pmu("uncore_imc_0", basic, { cas_count_read_sch0: "event=5", cas_count_read_sch1: "event=6" });
    expect(formulas([split])["dram.read"]).toMatch(/sch0.*\+.*sch1/);
  });

  it("hold no DRAM metric without a memory controller", () => {
    expect(Object.keys(formulas([]))).toEqual(["page.faults"]);
  });
});
