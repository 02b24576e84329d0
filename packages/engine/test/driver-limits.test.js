// The expected bits, counters and names here are those of Linux 6.12's uncore driver and of Intel's event files.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { hostVocabulary } from "@pmon-bench/hw-driver";
import { compileEvent, evaluateCounts, groupBy, parseFormula, planCounting } from "@pmon-bench/pmon-core";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { SERVERS } from "../../../test-support/server-tables.js";
import { rootOf } from "../../../test-support/servers.js";
import { eventEntries, metricEntries } from "../src/counting/entries.ts";
import { openHost, platformVocabulary } from "../src/counting/platforms.ts";
import { planOn, tryCounting } from "../src/counting/target.ts";
import { madeUpServer } from "./known-traffic.js";

const vocabularies = new Map();
async function compiled(name, text) {
  if (!vocabularies.has(name)) vocabularies.set(name, await platformVocabulary(name, {}));
  const { tree, warnings } = compileEvent(text, vocabularies.get(name));
  return { ...tree.event.boxes[0], warnings };
}

const BASIC = { formats: { event: "config:0-7", umask: "config:8-15", thresh: "config:24-31" }, counts: {} };
const withPmus = (name, pmus) => ({ ...SERVERS[name], pmus: { ...SERVERS[name].pmus, ...pmus } });
const numbered = (name, ...types) => ({
  cpu: SERVERS[name].cpu,
  pmus: Object.fromEntries(types.map((type) => [`uncore_type_${type}`, BASIC])),
});

describe("an event whose filter is not set", () => {
  it.each([
    ["skx", "UNC_CHA_TOR_INSERTS.IA_MISS", 0x3bn << 32n],
    ["clx", "UNC_CHA_TOR_OCCUPANCY.IA_MISS:filter_opc0=0x202", 0x40433n << 32n],
    ["skx", "uncore_cha/event=0x34,umask=0x03/", 0xffn << 17n],
    ["ivt", "UNC_C_TOR_INSERTS.OPCODE", 0x182n << 52n],
    ["hsx", "uncore_cbox/event=0x34,umask=0x03/", 0x7fn << 17n],
    ["bdx", "uncore_cbox/event=0x35,umask=0x41,filter_opc=0x180/", (0x180n << 52n) | (1n << 32n)],
  ])("on %s, %s gets advice that sets it", async (name, event, config1) => {
    const [warning] = (await compiled(name, event)).warnings;
    expect(await compiled(name, /, write (\S+)$/.exec(warning)[1])).toMatchObject({ config1, warnings: [] });
  });

  it("gets no advice where Linux would not write the filter", async () => {
    const { warnings } = await compiled("hsx", "uncore_pcu/event=0xc/");
    expect(warnings).toEqual([expect.stringMatching(/filter_band1, which Linux's driver does not write/)]);
  });

  it.each([
    [":opc=0x202", 0x40433n],
    [":filter_loc=1:opc=0x202", 0x40432n],
  ])("on Skylake, %s gives the filter of Intel's own event", async (modifiers, filter) => {
    expect((await compiled("skx", `UNC_CHA_TOR_INSERTS.IA_MISS${modifiers}`)).config1).toBe(filter << 32n);
  });
});

it.each([
  ["skx", "UNC_CHA_TOR_INSERTS.IA_MISS:opc=0x182", /write :opc=0x202$/],
  ["spr", "UNC_CHA_TOR_INSERTS.IA_MISS_DRD:opc=0x202", /the unit mask holds the opcode/],
  ["skx", "uncore_cha/event=0x50,umask=3,filter_opc0=0x202/", /does not write filter_opc0/],
  ["skx", "uncore_cha/event=0x34,umask=0x21,filter_state=1/", /does not write filter_state/],
  ["hsx", "uncore_cbox/event=0x34,umask=0x41,filter_state=1,filter_nid=1/", /does not write filter_nid for/],
  ["ivt", "uncore_qpi/event=0x00,mask0=1/", /does not write mask0/],
  ["bdx", "uncore_pcu/event=0xc,filter_band1=20/", /does not write filter_band1/],
  ["skx", "uncore_pcu/event=0x80,umask=0x41/", /drops the bits 0x100 /],
  ["icx", "uncore_pcu/event=0x80,thresh=0x20/", /drops the bits 0x20000000 /],
  ["ivt", "UNC_M_CAS_COUNT.RD:c1:i1", /drops the bits 0x800000 /],
  ["icx", "UNC_CHA_CLOCKTICKS:tid=0x200", /drops the bits 0x200 of config1/],
  ["icx", "uncore_iio_free_running/event=0xff,umask=0x30/", /no such counter/],
  ["spr", "uncore_imc_free_running/event=0xff,umask=0x22/", /no such counter/],
])("on %s, %s is refused", async (name, event, cause) => {
  await expect(compiled(name, event)).rejects.toThrow(cause);
});

it.each([
  ["skx", "uncore_cha/event=0x50,umask=3,filter_opc0=0x202,tid_en=1/", /^$/],
  ["ivt", "uncore_pcu/event=0xc,filter_band1=20/", /^$/],
  ["skx", "uncore_pcu/event=0x80,umask=0xc0/", /^$/],
  ["spr", "uncore_iio_free_running/event=0xff,umask=0x30/", /^$/],
  ["spr", "uncore_upi/event=0x05,umask=0x10e/", /^$/],
  ["icx", "uncore_upi/event=0x05,umask=0x10e/", /only 32 bits.*0x100000000/],
  ["gnr", "uncore_imc/event=0x05,umask=0x1cf/", /only 32 bits/],
])("on %s, %s is taken, and warns %s", async (name, event, warning) => {
  expect((await compiled(name, event)).warnings.join()).toMatch(warning);
});

describe("an event whose counters the driver does not know", () => {
  /** Linux's choice for each event of a group: the most confined chooses first, and takes the lowest free counter. */
  function assign(codes, confined) {
    const choices = (code) => confined[code] ?? [0, 1, 2, 3];
    const taken = [];
    for (const code of codes.toSorted((a, b) => choices(a).length - choices(b).length))
      taken[choices(code).find((counter) => taken[counter] === undefined)] = code;
    return taken;
  }

  /** The codes on the counters of one box, for each group that is opened there. */
  function countersUsed(server, pmu, codes, confined) {
    const { machine, kernel } = madeUpServer(server);
    const events = codes.map((code) => `${pmu}/event=${code},umask=1/`);
    const plan = planOn(machine.target, { events, metrics: [], multiplex: true });
    tryCounting(machine.target, plan);
    const opened = kernel.requests
      .map((request, index) => ({ ...request, leader: request.groupFd === -1 ? index + 1 : request.groupFd }))
      .filter(({ box, cpu }) => box?.name === kernel.requests.at(-1).box.name && cpu === 0);
    const groups = [...groupBy(opened, ({ leader }) => leader).values()];
    const used = groups.map((group) => group.map(({ config }) => Number(config & 0xffn)));
    return { plan, used: used.map((group) => assign(group, confined)) };
  }
  const placesOf = (used, code) => [
    ...new Set(used.flatMap((taken) => taken.flatMap((at, i) => (at === code ? i : [])))),
  ];

  it.each(["gnr", "srf"])("lands on one that can count it on %s, whatever is counted beside it", (name) => {
    const confined = { 0x02: [0, 1], 0x03: [0, 1], 0x83: [0, 1], 0x88: [2, 3], 0xc0: [2, 3] };
    const { used } = countersUsed(SERVERS[name], "uncore_iio", [0x01, 0x83, 0x84, 0xc1], confined);
    expect(placesOf(used, 0xc1)).toEqual([expect.toBeOneOf([2, 3])]);
    expect(placesOf(used, 0x84)).toEqual([expect.toBeOneOf([0, 1])]);
  });

  it("has its box to itself if it needs counter 0 of a box that the kernel only numbers", () => {
    const { used, plan } = countersUsed(numbered("gnr", 0), "uncore_cha", [0x35, 0x36], {});
    expect([placesOf(used, 0x36), plan.passCount]).toEqual([[0], 2]);
    expect(plan.warnings).toEqual([expect.stringMatching(/only on counter 0.*another program/)]);
  });

  it("is refused if nothing can keep it off the lower counters", () => {
    expect(() => countersUsed(numbered("spr", 12), "uncore_cxlcm", [0x41], {})).toThrow(
      /only on counter 4, 5, 6 or 7.*would put it on counter 0/,
    );
  });

  it("Ice Lake's thread filters take turns, since its driver would overwrite one with the other", async () => {
    const events = ["UNC_CHA_CLOCKTICKS:tid=1", "UNC_CHA_CLOCKTICKS:tid=2"];
    const plan = planCounting({ events, metrics: [], multiplex: true }, await platformVocabulary("icx", {}), [0]);
    expect(plan.passCount).toBe(2);
  });
});

describe("boxes that the kernel only numbers", () => {
  it.each([
    ["emr", "cha iio irp m2pcie pcu ubox imc m2m upi m3upi - mdf cxlcm cxldp hbm"],
    ["srf", "cha iio irp - pcu ubox imc - upi - - - cxlcm cxldp - b2hot b2cmi b2cxl b2upi - mdf_sbo pciex16 pciex8"],
  ])("get the names of %s's driver", async (name, list) => {
    const names = list.split(" ");
    const { pmus } = await openHost({}, rootOf(numbered(name, ...names.keys())));
    const nameOf = (type) => pmus.find((pmu) => pmu.name === `uncore_type_${type}_0`).otherName;
    expect([...names.keys()].map(nameOf)).toEqual(names.map((box) => (box === "-" ? null : `uncore_${box}_0`)));
  });

  it.each(["UNC_CHA_TOR_INSERTS.IA_MISS_DRD", "UNC_IIO_DATA_REQ_OF_CPU.MEM_READ.ALL_PARTS"])(
    "refuse %s for the kernel's age",
    async (event) => {
      const vocabulary = hostVocabulary(await openHost({}, rootOf(numbered("gnr", 0, 1))));
      expect(() => compileEvent(event, vocabulary)).toThrow(
        expect.objectContaining({ exitCode: 3, message: expect.stringContaining("Use a newer kernel") }),
      );
    },
  );
});

it("opens Intel's MCHBM events on uncore_hbm, and lists with their cause those that Linux cannot count", async () => {
  const event = (Unit, EventName, more) => ({ Unit, EventName, EventCode: "0x01", UMask: "0x00", ...more });
  const perfmon = folderWith({
    "mapfile.csv": "GenuineIntel-6-8F,V1,/SPR/events/a_uncore.json,uncore,,,\n",
    "SPR/events/a_uncore.json": JSON.stringify([event("MCHBM", "UNC_MCHBM_A"), event("M2HBM", "UNC_M2HBM_A")]),
    "ICX/events/a_uncore.json": JSON.stringify([
      event("IIO", "UNC_IIO_BANDWIDTH_OUT.PART0_FREERUN", { CounterType: "FREERUN" }),
    ]),
  });
  const listedOn = async (pmus) =>
    eventEntries(hostVocabulary(await openHost({ perfmon }, rootOf(withPmus("spr", pmus)))), false);
  expect((await listedOn({ uncore_hbm: BASIC })).slice(0, 2)).toMatchObject([
    { pmu: "uncore_hbm", config: "0x1" },
    { pmu: null, description: expect.stringContaining("no PMU for this processor's M2HBM box") },
  ]);
  expect((await listedOn({ uncore_m2hbm: BASIC }))[0]).toMatchObject({ pmu: "uncore_m2hbm", config: "0x1" });
  expect(eventEntries(await platformVocabulary("icx", { perfmon }), false)[0].notes).toEqual([
    expect.stringMatching(/^Unsupported.*no such counter/),
  ]);
});

it("lists the events and metrics of a hidden box, with the cause", async () => {
  const pmus = Object.fromEntries(Object.entries(SERVERS.skx.pmus).filter(([name]) => name !== "uncore_upi"));
  const vocabulary = hostVocabulary(await openHost({}, rootOf({ ...SERVERS.skx, pmus })));
  expect(eventEntries(vocabulary, true)).toContainEqual(
    expect.objectContaining({ name: "UNC_UPI_TxL_FLITS.ALL_DATA", pmu: null }),
  );
  expect(metricEntries(vocabulary, true)).toContainEqual(
    expect.objectContaining({ name: "UPI.DATA_TO_UPI", unsupported: expect.stringContaining("BIOS") }),
  );
});

describe("a host's known faults", () => {
  const warningsOn = async (root, request) =>
    planCounting(
      { events: [], metrics: [], ...request },
      hostVocabulary(await openHost({}, root)),
      [0],
    ).warnings.join();

  it.each([
    ["gnr", "3.814697266e-6", /8 times too low/],
    ["srf", "3.814697266e-6", /8 times too low/],
    ["gnr", "3.0517578125e-5", /^$/],
  ])("%s's bw_in_port with a scale of %s warns %s", async (name, scale, warning) => {
    const aliases = { bw_in_port0: "event=0xff,umask=0x20", "bw_in_port0.scale": scale, "bw_in_port0.unit": "MiB" };
    const root = rootOf(withPmus(name, { uncore_iio_free_running: { ...BASIC, aliases } }));
    expect(await warningsOn(root, { events: ["bw_in_port0"] })).toMatch(warning);
  });

  it.each([
    [2, /^$/],
    [3, /more UPI links than this kernel lists/],
  ])("two UPI PMUs on sockets with %d UPI functions warn %s", async (links, warning) => {
    const root = rootOf(SERVERS.spr);
    for (let index = 0; index < 2 * links; index++) {
      const folder = join(root, "sys/bus/pci/devices", `0000:${index % 2 ? "fe" : "7e"}:0${1 + (index >> 1)}.1`);
      mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, "vendor"), "0x8086\n");
      writeFileSync(join(folder, "device"), "0x3241\n");
    }
    expect(await warningsOn(root, { metrics: ["link.data"] })).toMatch(warning);
  });

  it("only a Xeon Max is told that the iMC misses its HBM", async () => {
    const request = { metrics: ["dram.read"] };
    expect(await warningsOn(rootOf(withPmus("spr", { uncore_type_14: BASIC })), request)).toMatch(/also has HBM/);
    expect(await warningsOn(rootOf(SERVERS.spr), request)).toBe("");
    expect((await compiled("spr", "UNC_M_CAS_COUNT.RD")).warnings).toEqual([]);
  });
});

it("BOXES does not depend on which boxes happened to count something", async () => {
  const event = "uncore_imc/event=0/";
  const request = { events: [], metrics: [`BOXES("${event}")`] };
  const [{ formula }] = planCounting(request, await platformVocabulary("icx", {}), [0]).subjects;
  const counts = Array.from({ length: 12 }, (_, slot) => ({ event, socket: 0, count: slot % 3 === 2 ? "0" : "7" }));
  expect(evaluateCounts(parseFormula(formula), { seconds: 1, counts })).toBe(12);
});
