import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  HostError,
  PmonError,
  SNBEP,
  evaluateCounts,
  nominalPmus,
  parseFormula,
  perfEventText,
  planCounting,
  whyPerfCannot,
} from "../src/index.ts";
import { VOCABULARY, compile, eventOf, planOf, usable, wordsOf } from "./support.js";

describe("an event's words", () => {
  it.each([
    ["iMC.CAS_COUNT.RD", 0x304n, 0n, 0n],
    ["unc_m_cas_count.wr", 0xc04n, 0n, 0n],
    ["MC_Chy_PCI_PMON_CTR_FIXED", 0xffn, 0n, 0n],
    ["TOR_OCCUPANCY.MISS_OPCODE with:Cn_MSR_PMON_BOX_FILTER.opc=0x182", 0x336n, 0xc1000000n, 0n],
    ["TOR_INSERTS.NID_OPCODE with:Cn_MSR_PMON_BOX_FILTER.{opc,nid}={RFO,0b11}", 0x4135n, 0xc0000c00n, 0n],
    ["TOR_INSERTS.NID_OPCODE with:{opc,nid}={0x180,3}", 0x4135n, 0xc0000c00n, 0n],
    ["LLC_LOOKUP.DATA_READ with:state=M|E", 0x334n, 0x300000n, 0n],
    ["LLC_LOOKUP.DATA_READ with:FILTER[22:18]=31", 0x334n, 0x7c0000n, 0n],
    ["LLC_VICTIMS.M_STATE with:tid=PCIe", 0x80137n, 0x1en, 0n],
    ["LLC_VICTIMS.M_STATE with:umask=3", 0x337n, 0n, 0n],
    ["RPQ_OCCUPANCY with:{edge_det,invert,thresh=5}", 0x5840080n, 0n, 0n],
    ["RPQ_OCCUPANCY with:MC_CHy_PCI_PMON_CTL.thresh=2", 0x2000080n, 0n, 0n],
    ["POWER_STATE_OCCUPANCY.CORES_C0 with:{thresh=5,occ_edge,occ_invert}", 0xc5004080n, 0n, 0n],
    ["POWER_STATE_OCCUPANCY.CORES_C0 with:occ_sel=3", 0xc080n, 0n, 0n],
    ["PCU.CLOCKTICKS with:ev_sel_ext", 0x200000n, 0n, 0n],
    ["FREQ_BAND2_CYCLES with:band2=27", 0xdn, 0x1b0000n, 0n],
    ["POWER_CKE_CYCLES.RANKx with:x=3", 0x883n, 0n, 0n],
    ["DRS.DataC_M", 0x200038n, 0x8_0000_0000_1c00n, 0xf_0000_0000_1fe0n],
    ["CTO_COUNT with:{MATCH0{[12:0],dnid}={0x1C00,2},MASK0[17:0]=0x3FF80}", 0x200038n, 0x5c00n, 0x3ff80n],
    ["CTO_COUNT with:{message=WbIData,rnid=0x11}", 0x200038n, 0x1_8000_1c80n, 0xf_8000_1fe0n],
    ["uncore_cbox/event=0x35,umask=1,filter_opc=0x182/", 0x135n, 0xc1000000n, 0n],
  ])("%s", (text, config, config1, config2) => expect(wordsOf(text)).toEqual({ config, config1, config2 }));

  it("follow each socket's own node id", () => {
    const nodes = new Map([
      [0, 2],
      [1, 0],
      [2, 1],
    ]);
    const nid = (choice, socket) => wordsOf(`TOR_INSERTS.NID_ALL with:nid=${choice}`, socket, nodes).config1 >> 10n;
    expect([nid("my_node", 0), nid("my_node", 1), nid("other_nodes", 0), nid("other_nodes", 2)]).toEqual([
      4n,
      1n,
      3n,
      5n,
    ]);
  });

  it("split an address over the home agent's two registers", () => {
    expect(eventOf("ADDR_OPC_MATCH.FILT with:{addr=0x2345678000,opc=SnpData}").filters).toMatchObject({
      ADDRMATCH0: { value: 0x45678000n },
      ADDRMATCH1: { value: 0x23n },
      OPCODEMATCH: { value: 0x32n },
    });
  });

  it("come back the same from the perf event shown for them", () => {
    const general = SNBEP.events.filter(
      ({ counter, unprogrammable, name }) =>
        typeof counter !== "object" && !unprogrammable && !name.startsWith("ADDR_OPC"),
    );
    for (const text of general.map(usable))
      expect(wordsOf(perfEventText(eventOf(text), wordsOf(text))), text).toEqual(wordsOf(text));
  });
});

describe("a mistake", () => {
  it.each([
    ["LLC_LOOKUP.DATA_READ", /without a filter on state.*with:\{state=ALL\}/],
    ["LLC_LOOKUP.DATA_READ with:state=0", /0 counts nothing/],
    ["uncore_cbox/event=0x34,umask=3/", /without a filter on state/],
    ["uncore_cbox/event=0x35,umask=1/", /without a filter on opc/],
    ["AVG_TOR_DRD_LATENCY with:opc=RFO", /^Column 26: A nearer setting/],
    ["AVG_TOR_DRD_LOC_MISS_LATENCY with:nid=other_nodes", /A nearer setting/],
    ["TOR_INSERTS.OPCODE with:opc=DRd|RFO", /one value at a time/],
    ["CTO_COUNT with:MATCH0.mc=DRS|NCB", /one value at a time/],
    ["CAS_COUNT.RD with:{ev_sel=0xff,umask=0,thresh=1}", /takes no settings/],
    ["LLC_LOOKUP.DATA_READ with:{state=1,umask=2}", /not known to count anything/],
    ["TOR_INSERTS.NID_OPCODE with:opc=DRd", /filter on nid/],
    ["TOR_INSERTS.WB with:umask=0x14", /not known to count anything/],
    ["ADDR_OPC_MATCH.FILT with:opc=RdData", /filter on addr/],
    ["CBo.CLOCKTICKS with:tid_en", /filter on tid/],
    ["CAS_COUNT.RD with:edge_det", /Add thresh=1/],
    ["CAS_COUNT.RD with:invert", /Add thresh=1/],
    ["CAS_COUNT.RD with:thresh=2", /at most 1 in a cycle/],
    ["POWER_STATE_OCCUPANCY.CORES_C0 with:occ_edge", /Add thresh=1/],
    ["POWER_STATE_OCCUPANCY.CORES_C0 with:thresh=32", /does not fit in 5 bits/],
    ["VR_HOT_CYCLES with:{occ_edge,thresh=1}", /is for POWER_STATE_OCCUPANCY/],
    ["POWER_CKE_CYCLES.RANK0 with:{thresh=1,invert,edge_det}", /Remove invert/],
    ["iMC.CLOCKTICKS with:thresh=1", /takes no settings/],
    ["COUNTER0_OCCUPANCY with:thresh=1", /alone it counts nothing/],
    ["(TOR_OCCUPANCY.ALL + RxR_OCCUPANCY.IRQ) / COUNTER0_OCCUPANCY", /^Column 43: It could repeat/],
    ["1 + CAS_CONT.RD", /^Column 5: .*Did you mean "CAS_COUNT.RD"/],
    ["CAS_COUNT", /needs a unit mask.*RD_REG/],
    ["CLOCKTICKS", /CBo.CLOCKTICKS or HA.CLOCKTICKS/],
    ["TOR_INSERTS.OPCODE with:opc=DRdd", /^Column 25: .*Did you mean "DRd"/],
    ["CAS_COUNT.RD with:tresh=1", /^Column 19: .*Did you mean "thresh"/],
    ["CAS_COUNT.RD with:opc=DRd", /Unknown iMC setting "opc"/],
    ["TOR_INSERTS.OPCODE with:FILTER.{opc,nid}={1}", /one value for each field/],
    ["2 * PCT_CYCLES_DRAM_RANKx_IN_CKE", /^Column 5: .*needs a number/],
    ["2 * DATA_FROM_QPI_TO_NODE32", /^Column 5: 32 does not fit in 5 bits/],
    ["MEM_BW_READS + CAS_COUNT.WR", /^Column 14: This adds unlike units: bytes and events/],
    ["3 * SECONDS", /counts nothing/],
  ])("%s is refused with its fix", (text, message) => expect(() => planOf([text])).toThrow(message));

  it("of a filter that an event ignores is allowed, with a warning", () => {
    const { warnings } = planOf(["AVG_TOR_DRD_REM_MISS_LATENCY.published"]);
    expect(warnings).toEqual([
      expect.stringMatching(/as published is wrong/),
      expect.stringMatching(/^nid=other_nodes has no effect/),
    ]);
  });

  it("in perf's notation is checked too, and only a code that the catalogue lacks is left to the kernel", () => {
    const plan = (event) => planCounting({ events: [event], metrics: [] }, { ...VOCABULARY, registersOnly: false }, []);
    expect(() => plan("uncore_cbox_1/event=0x34,umask=3/")).toThrow(/without a filter on state/);
    expect(plan("uncore_cbox/event=0,filter_tid=3/").warnings).toEqual([
      expect.stringMatching(/tid=0x3 has no effect/),
    ]);
    expect(plan("uncore_imc/event=0xee/")).toMatchObject({
      events: [{ name: "uncore_imc/event=0xee/", constraints: null }],
      warnings: [expect.any(String)],
    });
  });

  it("never escapes as anything but a message, whatever the text", () => {
    const pieces = [
      "CAS_COUNT.RD",
      "TOR_INSERTS.OPCODE",
      "CTO_COUNT",
      "COUNTER0_OCCUPANCY",
      "MEM_BW_TOTAL",
      "SAMPLE_INTERVAL",
      "constructor",
    ];
    const marks = [
      " with:",
      " with:{",
      "opc",
      "thresh",
      "MATCH0",
      "counter0",
      "x",
      "[3:0]",
      "=",
      "=1",
      "=x",
      ...`{}(),.|+-*/ "`,
      "0x182",
    ];
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...pieces, ...marks), { maxLength: 9 }), (parts) => {
        try {
          return planOf([parts.join("")]).subjects.length > 0;
        } catch (error) {
          return error instanceof PmonError;
        }
      }),
      { seed: 1, numRuns: 5000 },
    );
  });
});

describe("a formula", () => {
  it.each([
    ["CAS_COUNT.ALL * 64", "bytes"],
    ["MEM_BW_TOTAL / SECONDS", "bytes/s"],
    ["RPQ_OCCUPANCY / RPQ_INSERTS", "DRAM cycles"],
    ["RPQ_OCCUPANCY with:thresh=1 / CLOCKTICKS", "ratio"],
    ["AVG_TOR_DRDS_WHEN_NE.published", "uclk cycles"],
    ["MEM_BW_READS / 1e9", ""],
    ["CAS_COUNT.RD * 32", ""],
    ["LLC_DRD_MISS_PCT * 100", ""],
    ["CAS_COUNT.RD / SECONDS * 64", "bytes/s"],
  ])("%s is in %j", (text, unit) => expect(compile(text).unit).toBe(unit));

  it("lets the nearest setting win, and keeps settings off SAMPLE_INTERVAL", () => {
    const [{ formula }] = planOf([
      "((TOR_INSERTS.OPCODE with:opc=RFO - TOR_INSERTS.OPCODE) / SAMPLE_INTERVAL) with:{opc=DRd,tid=1}",
    ]).subjects;
    expect(formula.replace(/ in pass \d/g, "")).toBe(
      '("CBo.TOR_INSERTS.OPCODE with:{tid_en=0x1,tid=0x1,opc=0x180}" - "CBo.TOR_INSERTS.OPCODE with:{tid_en=0x1,tid=0x1,opc=0x182}") / "CBo.CLOCKTICKS"',
    );
  });

  it("keeps a threshold off a metric's clock and off the occupancy that is repeated", () => {
    const controls = (text) =>
      planOf([text])
        .lanes.flat(2)
        .map(({ event }) => event.control);
    expect(controls("PCT_LINK_SHUTDOWN_CYCLES with:{edge_det,thresh=1}")).toEqual([0x1040012n, 0x14n]);
    expect(controls("COUNTER0_OCCUPANCY with:{counter0=TOR_OCCUPANCY.ALL,Cn_MSR_PMON_CTL.thresh=5}")).toEqual([
      0x836n,
      0x500001fn,
    ]);
  });

  it("takes a ratio after summing the boxes", () => {
    const count = (event, value) => ({ event, count: `${value}`, enabledNs: "1", runningNs: "1" });
    const counts = [
      count("HA.REQUESTS.READS", 1),
      count("HA.REQUESTS.WRITES", 0),
      count("HA.REQUESTS.READS", 9),
      count("HA.REQUESTS.WRITES", 90),
    ];
    expect(
      evaluateCounts(parseFormula(planOf(["HA.PCT_RD_REQUESTS"]).subjects[0].formula), { counts, seconds: 1 }),
    ).toBe(0.1);
  });

  it("stands for every rank or node if its x is left open", () => {
    expect(planOf(["DRS_DataC_FROM_QPI_TO_NODEx"]).subjects.map(({ name }) => name)).toEqual([
      "DRS_DataC_FROM_QPI_TO_NODE0",
      "DRS_DataC_FROM_QPI_TO_NODE1",
    ]);
    expect(planOf(["PCT_CYCLES_DRAM_RANKx_IN_CKE"]).subjects).toHaveLength(8);
  });

  it("is unsupported, not guessed, if no source defines its event", () => {
    expect(() => compile("IIO_RDS_TO_RING_IN_BYTES")).toThrow(HostError);
  });

  it("ties a lone COUNTER0_OCCUPANCY to the occupancy beside it, or to the one named", () => {
    const passOf = (events) =>
      planOf([], events)
        .lanes.flat(2)
        .map(({ event, counter }) => [event.definition.name, counter]);
    const expected = [
      ["RxR_OCCUPANCY.IRQ", 0],
      ["COUNTER0_OCCUPANCY", 1],
    ];
    expect(passOf(["COUNTER0_OCCUPANCY with:{thresh=1,edge_det},RxR_OCCUPANCY.IRQ"])).toEqual(expected);
    expect(passOf(["COUNTER0_OCCUPANCY with:{thresh=1,counter0=RxR_OCCUPANCY.IRQ}"])).toEqual(expected);
  });
});

describe("under Linux 6.1's formats, perf", () => {
  const pcu = {
    event: "config:0-7",
    edge: "config:18",
    inv: "config:23",
    thresh: "config:24-28",
    occ_sel: "config:14-15",
    occ_invert: "config:30",
    occ_edge: "config:14-51",
    filter_band0: "config1:0-7",
  };
  const why = (text) => {
    const event = eventOf(text);
    const nominal = nominalPmus(SNBEP.boxes).find(({ name }) => name.startsWith(event.definition.box.pmu));
    return whyPerfCannot(event, nominal.name === "uncore_pcu" ? { formats: pcu } : nominal);
  };

  it.each([
    ["FREQ_TRANS_CYCLES", /ninth event bit/],
    ["ADDR_OPC_MATCH.FILT with:{addr=0,opc=RdData}", /cannot set HA_PCI_PMON_BOX_ADDRMATCH0/],
    ["DEMOTIONS_CORE1 with:band0=1", /not known to load/],
    ["LLC_LOOKUP.WRITE with:{state=I,umask=7}", /not known to load/],
  ])("cannot count %s", (text, reason) => expect(why(text)).toMatch(reason));

  it.each([
    "POWER_STATE_OCCUPANCY.CORES_C0 with:{thresh=1,occ_edge}",
    "FREQ_BAND0_CYCLES with:band0=12",
    "DRS.DataC_M",
    "CBo.CLOCKTICKS with:tid=3",
  ])("can count %s", (text) => expect(why(text)).toBeUndefined());
});
