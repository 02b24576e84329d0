import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { referenceData } from "../../../test-support/files.js";
import { SNBEP, evaluate, parseFormula } from "../src/index.ts";
import { compile, eventOf, planOf, usable, wordsOf } from "./support.js";

const intelFile = referenceData("perfmon/JKT/events/Jaketown_uncore.json");
const tableOf = (path) => {
  const [header, ...rows] = readFileSync(referenceData(path), "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => line.split("\t"));
  return rows.map((row) => Object.fromEntries(header.map((name, index) => [name, row[index]])));
};

describe.skipIf(!intelFile)("against Intel's event file", () => {
  const published = () => JSON.parse(readFileSync(intelFile, "utf8")).Events.filter(({ Unit }) => Unit !== "IRP");
  const differing = (same) =>
    published()
      .filter((event) => !same(event, SNBEP.findEvents(event.EventName)[0]))
      .map(({ EventName }) => EventName)
      .sort();

  it("has the same events", () => {
    expect(SNBEP.events.flatMap(({ intelName }) => intelName ?? []).sort()).toEqual(
      published()
        .map(({ EventName }) => EventName)
        .sort(),
    );
  });

  // docs/e5-2600.md gives the reason for each exception.
  it("encodes each as Intel does, but for the two clocks that have fixed counters", () => {
    const pmus = { CBO: "cbox", "QPI LL": "qpi" };
    const same = ({ EventCode, UMask, ExtSel, Unit }, ours) =>
      wordsOf(usable(ours)).config === (BigInt(EventCode) | (BigInt(UMask) << 8n) | (BigInt(ExtSel) << 21n)) &&
      ours.box.pmu === `uncore_${pmus[Unit] ?? Unit.toLowerCase()}`;
    expect(differing(same)).toEqual(["UNC_M_CLOCKTICKS", "UNC_U_CLOCKTICKS"]);
  });

  it("allows the same counters, but for those clocks and one occupancy", () => {
    expect(differing(({ Counter }, ours) => ours.counters.join() === Counter)).toEqual([
      "UNC_C_ISMQ_DRD_MISS_OCC",
      "UNC_M_CLOCKTICKS",
      "UNC_U_CLOCKTICKS",
    ]);
  });

  it("uses the same filter bits, but for four events", () => {
    const same = ({ Filter }, { needs, obeys, box }) => {
      const bits = [...needs, ...obeys].flatMap((name) => box.filters[name].parts.map((part) => part.bits.join(":")));
      return bits.sort().join() === (Filter.match(/\d+:\d+/g) ?? []).sort().join();
    };
    expect(differing(same)).toEqual([
      "UNC_P_DEMOTIONS_CORE2",
      "UNC_Q_CTO_COUNT",
      "UNC_U_FILTER_MATCH.ENABLE",
      "UNC_U_FILTER_MATCH.U2C_ENABLE",
    ]);
  });
});

describe.skipIf(!referenceData("reference/snbep-events.tsv"))("against a transcription of the guide", () => {
  it("has every event, with its code and largest increment", () => {
    const rows = tableOf("reference/snbep-events.tsv").filter(
      ({ box, name }) => box !== "IRP" && !(/UBox|iMC/.test(box) && name === "CLOCKTICKS"),
    );
    expect(rows.length).toBeGreaterThan(500);
    for (const { box, name, code, umask, ext_bit, max_inc_per_cycle: most } of rows) {
      expect(SNBEP.findEvents(`${box}.${name}`), name).toMatchObject([
        { code: Number(code) + 256 * ext_bit, umask: Number(umask), maxIncrement: most === "-" ? null : Number(most) },
      ]);
    }
  });

  /** A formula's value if each counter's reading were a function of how it is programmed. */
  function fingerprint(text) {
    const { subjects, lanes } = planOf([text]);
    const settings = ({ definition, control, filters, nodes, counter0 }) =>
      `${definition.box.name} ${control} ${Object.entries(filters)
        .map(([name, { value }]) => name + value)
        .sort()} ${nodes} ${counter0 && settings(counter0)}`;
    const hash = (text) => [...text].reduce((sum, character) => (sum * 31 + character.charCodeAt(0)) % 1_000_003, 7);
    const readings = new Map(lanes.flat(2).map(({ label, event }) => [label, 1 + hash(settings(event))]));
    return evaluate(parseFormula(subjects[0].formula), (label) => readings.get(label));
  }

  it("has every metric, and reads each published equation as the same counters and arithmetic", () => {
    const rows = tableOf("reference/snbep-metrics.tsv");
    expect(rows.map(({ box, name }) => `${box}.${name}`).sort()).toEqual(
      SNBEP.metrics
        .filter(({ own }) => !own)
        .map(({ name }) => name)
        .sort(),
    );
    for (const { box, name, equation, unit, note } of rows) {
      const ours = SNBEP.metrics.find((metric) => metric.name === `${box}.${name}`);
      expect([ours.unit, "published" in ours, "missingEvent" in ours], name).toEqual([
        unit,
        note.includes("WRONG"),
        note.includes("MISSING EVENT"),
      ]);
      // The guide's equations leave out the box, which their table gives.
      const inBox = `(${equation}) with:x=1`.replace(/\b(RING_BL_USED|TxR_INSERTS)/g, `${box}.$1`);
      if (ours.missingEvent) expect(() => compile(inBox), name).toThrow(/Unknown event/);
      else expect(fingerprint(inBox), name).toBeCloseTo(fingerprint(`${box}.${name}.published with:x=1`), 9);
    }
  });
});

// One event of each box, with codes from the guide's tables.
it.each([
  ["UNC_U_LOCK_CYCLES", "uncore_ubox", 0x44n, [0, 1]],
  ["UNC_C_LLC_VICTIMS.M_STATE", "uncore_cbox", 0x137n, [0, 1]],
  ["UNC_C_TOR_OCCUPANCY.ALL", "uncore_cbox", 0x836n, [0]],
  ["UNC_H_REQUESTS.WRITES", "uncore_ha", 0xc01n, [0, 1, 2, 3]],
  ["UNC_M_CAS_COUNT.WR", "uncore_imc", 0xc04n, [0, 1, 2, 3]],
  ["UNC_M_CLOCKTICKS", "uncore_imc", 0xffn, []],
  ["UNC_P_FREQ_MAX_POWER_CYCLES", "uncore_pcu", 0x5n, [0, 1, 2, 3]],
  ["UNC_Q_RxL_FLITS_G1.DRS_DATA", "uncore_qpi", 0x200802n, [0, 1, 2, 3]],
  ["UNC_R2_RING_IV_USED.ANY", "uncore_r2pcie", 0xf0an, [0, 1, 2, 3]],
  ["UNC_R3_RxR_OCCUPANCY.HOM", "uncore_r3qpi", 0x113n, [0]],
])("%s has its PMU, code and counters", (name, pmu, config, counters) => {
  expect(eventOf(name)).toMatchObject({ pmu, control: config, constraints: { counters } });
});

it.each([
  ["LLC_LOOKUP.DATA_READ", "22:18"],
  ["TOR_INSERTS.NID_OPCODE", "17:10,31:23"],
  ["FREQ_BAND2_CYCLES", "23:16"],
])("%s needs the filter bits %s", (name, bits) => {
  const [{ needs, box }] = SNBEP.findEvents(name);
  const parts = needs.flatMap((filter) => box.filters[filter].parts);
  expect(parts.map((part) => part.bits.join(":")).sort()).toEqual(bits.split(","));
});

it("computes a metric from its events' counts as the guide defines it", () => {
  const counts = { "iMC.CAS_COUNT.RD": 600, "iMC.CAS_COUNT.WR": 400, "iMC.PRE_COUNT.PAGE_MISS": 250 };
  const { subjects } = planOf(["iMC.MEM_BW_TOTAL", "iMC.PCT_REQUESTS_PAGE_MISS"]);
  expect(subjects.map(({ formula }) => evaluate(parseFormula(formula), (name) => counts[name]))).toEqual([64000, 0.25]);
});

it("has the guide's 82 metrics, and each metric schedules or names its missing event", () => {
  expect(SNBEP.metrics.filter(({ own }) => !own)).toHaveLength(82);
  for (const { name, missingEvent } of SNBEP.metrics) {
    if (missingEvent) expect(() => planOf([name])).toThrow(`No source defines ${missingEvent}`);
    else expect(planOf([name]).warnings.join(), name).not.toMatch(/no effect|MATCH has/);
  }
});

it("gives each metric the unit that its formula has", () => {
  const derived = SNBEP.metrics
    .filter(({ missingEvent }) => !missingEvent)
    .map(({ name, unit }) => ({ name, unit, from: compile(`${name} with:x=0`).unit }));
  const alike = { fraction: "ratio", entries: "events", misses: "events" };
  // Only the reader knows that the 2 in the link's use is flits a cycle, and that 1e9 makes nanoseconds.
  expect(derived.filter(({ unit, from }) => from !== (alike[unit] ?? unit)).map(({ name }) => name)).toEqual([
    "CBo.MISS_LATENCY_NS",
    "QPI.QPI_LINK_UTIL",
  ]);
});
