// Names, formats, aliases and cpumasks are as Linux's drivers in drivers/perf make them.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { Counting, inspectHost } from "@pmon-bench/hw-driver";
import { findPlatform, matchPmus, pmuFamily, valueReader } from "@pmon-bench/pmon-core";
import { dmaTraffic } from "../../workloads/src/traffic/kernel-traffic.ts";
import { describe, expect, it } from "vitest";
import { pmuFiles } from "../../../test-support/hosts.js";
import { jsonInProcess, pmonInProcess } from "../../../test-support/pmon.js";
import { SERVERS } from "../../../test-support/server-tables.js";
import { boxesOf, rootOf } from "../../../test-support/servers.js";
import { orDefaults } from "../src/counting/offered.ts";
import { planOn } from "../src/counting/target.ts";
import { DRAM_QUANTITIES, KernelCounters } from "../src/measuring/kernel-counters.ts";
import { specsOf } from "../src/steps/validation.ts";
import { specsOfQuantity } from "../src/validation/built-in-specs.ts";
import { madeUpServer } from "./known-traffic.js";

const NEOVERSE = ["0x41", 8, 0xd0c, 1];
const KUNPENG_920 = ["0x48", 8, 0xd01, 0];
const per =
  (bytes, ...kinds) =>
  (traffic) =>
    kinds.reduce((sum, kind) => sum + traffic[kind], 0) / bytes;

/** Boxes by their full names, of which the first half lie on socket 0. `design` takes how many share a socket's traffic. */
const boxes = (names, design) =>
  Object.fromEntries(
    names.map((name, index) => [
      name,
      { ...design(names.length / 2), numbers: [null], absent: { [index < names.length / 2 ? 1 : 0]: [null] } },
    ]),
  );

const mesh = (aliases, counts) =>
  boxes(["arm_cmn_0", "arm_cmn_1"], () => ({
    formats: { type: "config:0-15", eventid: "config:16-26", occupid: "config:27-30", bynodeid: "config:31" },
    aliases: {
      dtc_cycles: "type=0x3",
      rnid_rxdat_flits: "type=0xa,eventid=0x4",
      rnid_txdat_flits: "type=0xa,eventid=0x5",
      ...aliases,
    },
    counts: { "4000a": per(32, "fromHost"), "5000a": per(32, "toHost"), ...counts },
  }));
const HNF = mesh({ hnf_mc_reqs: "type=0x5,eventid=0xd" }, { d0005: per(64, "read", "write") });
const HNS = mesh(
  {
    hns_mc_reqs_local_sn: "type=0x200,eventid=0xd,occupid=0x1",
    hns_mc_reqs_remote_sn: "type=0x200,eventid=0x3b,occupid=0x1",
  },
  {
    "80d0200": ({ read, write, remoteServed }) => (read + write - remoteServed) / 64,
    "83b0200": per(64, "remoteServed"),
  },
);
const ddrc = (suffixes, bits, [write, read]) =>
  boxes(
    [1, 3, 5, 7].flatMap((die) => suffixes.map((suffix) => `hisi_sccl${die}_ddrc${suffix}`)),
    (count) => ({
      formats: { event: `config:${bits}` },
      aliases: { flux_wr: `event=0x${write}`, flux_rd: `event=0x${read}` },
      counts: { [write]: per(32 * count, "write"), [read]: per(32 * count, "read") },
    }),
  );
const DDRC_V1 = ddrc(["0", "1"], "0-4", ["0", "1"]);
const DDRC_V2 = ddrc(["0_0", "0_1"], "0-7", ["83", "84"]);
const DRW = boxes(["ali_drw_21000", "ali_drw_21080", "ali_drw_40021000", "ali_drw_40021080"], (count) => ({
  formats: { event: "config:0-7" },
  aliases: { hif_wr: "event=0x1", hif_rd: "event=0x2", hif_rmw: "event=0x3" },
  counts: { 1: per((64 * count) / 0.75, "write"), 2: per(64 * count, "read"), 3: per((64 * count) / 0.25, "write") },
}));
const DMC = boxes(["arm_dmc620_10008c000", "arm_dmc620_50008c000"], () => ({
  formats: { event: "config2:3-8", clkdiv2: "config2:9" },
  aliases: { clkdiv2_allocate: "event=0x1,clkdiv2=0x1" },
  counts: {},
}));

/** With `cpumask`, every PMU shows that CPU. As in the drivers, a box counts its own socket whichever CPU opens it. */
function armServer(cpu, pmus, cpumask) {
  const masks = cpumask === undefined ? [] : Object.keys(pmus).map((name) => pmuFiles(name, { cpumask }));
  const server = madeUpServer({ cpu, pmus, files: Object.assign({}, ...masks) });
  const { syscalls } = server.kernel;
  const [open, homes] = [syscalls.open, new Map(boxesOf({ pmus }).map(({ type, cpus }) => [type, cpus[0]]))];
  syscalls.open = (request) => open({ ...request, cpu: homes.get(request.type) ?? request.cpu });
  return server;
}

/** The rows of `pmon stat` while socket 0 reads 6,400 bytes and writes 2,560, and socket 1 reads 1,280. */
function stat({ kernel, host, machine: { target } }, request) {
  const plan = planOn(target, orDefaults({ events: [], metrics: [], multiplex: true, ...request }, target));
  const counting = new Counting(host, plan, { kind: "system" }, target);
  counting.select(0);
  kernel.cause(1e9, { read: 6400, write: 2560 }, { read: 1280 });
  const values = valueReader(plan.subjects, { sockets: [0, 1] })({ counts: counting.read(), seconds: 1 });
  counting.close();
  return values.filter(({ name }) => name !== "page.faults").map(({ name, socket, value }) => [name, socket, value]);
}

it.each([
  ["hisi_sccl3_ddrc1", "hisi_sccl_ddrc"],
  ["hisi_sccl11_ddrc0_1", "hisi_sccl_ddrc"],
  ["hisi_sccl1_l3c10", "hisi_sccl_l3c"],
  ["hisi_sccl1_uc2_0", "hisi_sccl_uc"],
  ["hisi_sicl0_h60pa1", "hisi_sicl_h60pa"],
  ["hisi_pcie0_core1", "hisi_pcie_core"],
  ["hns3_pmu_sicl_0", "hns3_pmu_sicl"],
  ["arm_dmc620_10008c000", "arm_dmc620"],
  ["ali_drw_40021000", "ali_drw"],
  ["arm_cmn_0", "arm_cmn"],
  ["arm_ni_0_cd_2", "arm_ni_cd"],
  ["smmuv3_pmcg_ff88840", "smmuv3_pmcg"],
  ["mrvl_ddr_pmu_87e1c0000000", "mrvl_ddr_pmu"],
  ["dwc_rootport_3018a", "dwc_rootport"],
  ["cxl_pmu_mem0.1", "cxl_pmu_mem"],
  ["imx8_ddr0", "imx8_ddr"],
  ["l3c0", "l3c"],
  ["nvidia_nvlink_c2c1_pmu_0", "nvidia_nvlink_c2c1_pmu"],
  ["amd_df", "amd_df"],
  ["amd_l3", "amd_l3"],
  ["uncore_type_6", "uncore_type_6"],
  ["uncore_type_6_1", "uncore_type_6"],
])("%s belongs to the family %s", (name, family) => {
  expect([pmuFamily(name), pmuFamily(family)]).toEqual([family, family]);
});

it("takes stars for the numbers in a PMU's name, and never mixes kinds of box", () => {
  const pmus = ["hisi_sccl1_ddrc0", "hisi_sccl1_hha0", "hisi_sccl3_ddrc0", "hisi_sccl3_ddrc1", "hisi_sccl3_ddrc10"];
  const matches = (pattern) =>
    matchPmus(
      pattern,
      pmus.map((name) => ({ name, otherName: null })),
    ).map(({ name }) => pmus.indexOf(name));
  expect(["hisi_sccl*_ddrc*", "hisi_sccl3_ddrc*", "hisi_sccl3_ddrc1", "hisi_sccl*"].map(matches)).toEqual([
    [0, 2, 3, 4],
    [2, 3, 4],
    [3],
    [],
  ]);
});

describe.each([
  ["a mesh of HN-F nodes", "cmn", NEOVERSE, HNF, ["dram.total", "dma.toHost", "dma.fromHost"]],
  ["a mesh of HN-S nodes", "cmn", NEOVERSE, HNS, ["dram.total"]],
  ["a Kunpeng 920", "kunpeng", KUNPENG_920, DDRC_V1, ["dram.read", "dram.write", "dram.total"]],
  ["a later Kunpeng", "kunpeng", ["0x48", 8, 0xd02, 0], DDRC_V2, ["dram.read", "dram.write"]],
  [
    "a Yitian 710, which has a mesh too",
    "yitian",
    NEOVERSE,
    { ...HNF, ...DRW },
    ["dram.read", "dram.write", "dram.total"],
  ],
])("%s", (_, platform, cpu, pmus, quantities) => {
  it("passes its unconfirmed metrics, and fails one that is 6% off", async () => {
    const { host, machine, validate } = armServer(cpu, pmus);
    expect(host.platform.name).toBe(platform);
    const specs = quantities.flatMap((quantity) => specsOfQuantity(quantity, machine, false));
    expect(specs.map(({ caveat }) => caveat)).toEqual(quantities.map(() => expect.stringMatching(/unconfirmed/i)));
    const wrong = { name: "wrong", formula: `${quantities[0]} * 1.06`, measures: quantities[0] };
    const verdicts = await validate([...specs, wrong]);
    expect(verdicts.map(({ verdict }) => verdict)).toEqual([...quantities.map(() => "pass"), "fail"]);
  });
});

it("gives each Kunpeng socket the sum of its two dies", () => {
  expect(stat(armServer(KUNPENG_920, DDRC_V1))).toEqual([
    ["dram.read", 0, 6400],
    ["dram.read", 1, 1280],
    ["dram.write", 0, 2560],
    ["dram.write", 1, 0],
  ]);
});

it("counts a mesh's total by default, in `stat` and beside a run's kernels", () => {
  const server = armServer(NEOVERSE, HNF);
  expect(stat(server)).toEqual([
    ["dram.total", 0, 8960],
    ["dram.total", 1, 1280],
  ]);
  expect(new KernelCounters(server.machine.target, DRAM_QUANTITIES).metrics).toMatchObject([{ name: "dram.total" }]);
});

it.each([
  [HNF, ["HNF.MEM_BW_TOTAL"]],
  [DRW, ["DRW.MEM_BW_READS", "DRW.MEM_BW_WRITES"]],
])("validates the total in a run only where reads and writes cannot be counted: %#", (pmus, names) => {
  const settings = { quantities: ["dram.read", "dram.write"], metrics: [], formulas: [] };
  expect(specsOf(settings, armServer(NEOVERSE, pmus).machine).flatMap(({ name }) => name ?? [])).toEqual(names);
});

it.each([
  ["meshes that the firmware gives no node", HNF, "0"],
  ["DRW boxes, which the probing CPU reads", DRW, "2"],
  ["DRW boxes, even where their CPUs happen to span the sockets", DRW, undefined],
])("counts and judges the whole server on %s", async (_, pmus, cpumask) => {
  const server = armServer(NEOVERSE, pmus, cpumask);
  expect(stat(server, { metrics: ["dram.total"] })).toEqual([["dram.total", null, 10240]]);
  const [verdict] = await server.validate(specsOfQuantity("dram.total", server.machine, false));
  expect(verdict).toMatchObject({ verdict: "pass", kernels: [{ socket: null }] });
});

it("opens each DMC-620 once, though Linux 6.1 gives it no cpumask", () => {
  const root = rootOf({ cpu: NEOVERSE, pmus: DMC });
  for (const name of Object.keys(DMC)) rmSync(join(root, "sys/bus/event_source/devices", name, "cpumask"));
  const server = armServer(NEOVERSE, DMC);
  const host = { ...inspectHost(root), syscalls: server.kernel.syscalls };
  stat({ ...server, host, machine: { target: { host, backend: "perf" } } }, { events: ["clkdiv2_allocate"] });
  expect(server.kernel.requests.map(({ box, pid, config2 }) => [box.name, pid, config2])).toEqual(
    Object.keys(DMC).map((name) => [name, -1, 0x208n]),
  );
});

it("recognises a Kunpeng 920 without its driver, and names the module", async () => {
  const { platform, checks } = await jsonInProcess(["doctor", "--root", rootOf({ cpu: KUNPENG_920, pmus: {} })]);
  expect([platform, checks[0].remedy]).toEqual(["kunpeng", expect.stringContaining("hisi_uncore_ddrc_pmu")]);
});

it("shows families in `pmon doctor`, and misses no kind of home node", async () => {
  const { stdout } = await pmonInProcess(["doctor", "--root", rootOf({ cpu: NEOVERSE, pmus: { ...HNF, ...DMC } })]);
  expect(stdout).toMatch(/PMUs +2 × arm_cmn, 2 × arm_dmc620, software\n/);
  expect(stdout).toMatch(/counters: yes\n +HNF.MEM_BW_TOTAL/);
  expect(stdout).not.toMatch(/HNS/i);
});

it.each([
  ["cmn", ["arm_cmn/hnf_mc_reqs/"]],
  ["kunpeng", ["hisi_sccl_ddrc/flux_rd/", "hisi_sccl_ddrc/flux_wr/"]],
])("plans for %s on any host", async (platform, events) => {
  const { throughout } = await jsonInProcess(["stat", "--dry-run", "--platform", platform]);
  expect(throughout).toEqual(events);
});

it("says what Grace's SCF misses, and expects none of a drive's DMA there for certain", () => {
  const { host, machine } = madeUpServer(SERVERS.grace);
  for (const quantity of ["dram.read", "dram.write", "dram.total"])
    expect(specsOfQuantity(quantity, machine, false)[0].caveat).toMatch(/^The SCF .* misses PCIe reads[^.]*\.$/);
  const server = { topology: host.topology, rules: findPlatform("grace").rules };
  for (const toHost of [true, false]) {
    const traffic = dmaTraffic({ toHost }, { socket: 0, homes: [{ node: 1, share: 1 }], units: 4096 }, 1, server);
    expect(traffic["dram.total"].map(({ low }) => low)).toEqual([0]);
  }
});
