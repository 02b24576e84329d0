import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  Rotation,
  SNBEP,
  countsBetween,
  filterValues,
  findPlatform,
  joinPasses,
  namesIn,
  parseFormula,
  planCounting,
  standInPmus,
  valueReader,
  vocabularyOfServer,
} from "../src/index.ts";
import { SUPPORTED_METRICS, TWO_NODES, eventOf, planOf, usable } from "./support.js";

/** The hardware's rules, checked by trying every assignment. */
function fitsOnePass(texts) {
  const events = [...new Set(texts)].map(eventOf);
  const place = ([event, ...rest], taken) =>
    !event ||
    event.definition.counters.some(
      (counter) =>
        !taken.includes(event.definition.box.name + counter) &&
        place(rest, [...taken, event.definition.box.name + counter]),
    );
  return place(events, []) && filtersAgree(events);
}

/** On each socket, one value of each filter register serves all the events. */
function filtersAgree(events) {
  return [0, 1].every((socket) =>
    events.every((event) =>
      [...filterValues(event, socket, TWO_NODES)].every(([register, wanted]) => {
        const sameBox = events.filter((other) => other.definition.box === event.definition.box);
        const shared = sameBox.reduce(
          (bits, other) => bits | (filterValues(other, socket, TWO_NODES).get(register) ?? 0n),
          0n,
        );
        return (shared & event.filters[register].mask) === wanted;
      }),
    ),
  );
}

function expectSound({ lanes, subjects }) {
  const boxes = lanes.flatMap((lane) => [...new Set(lane.flat().map(({ event }) => event.definition.box))]);
  expect(new Set(boxes).size).toBe(boxes.length);
  for (const pass of lanes.flat()) {
    const general = pass.filter(({ event }) => !event.definition.counter);
    expect(new Set(general.map(({ event, counter }) => event.definition.box.name + counter)).size).toBe(general.length);
    expect(general.filter(({ event, counter }) => !event.definition.counters.includes(counter))).toEqual([]);
    expect(filtersAgree(pass.map(({ event }) => event))).toBe(true);
    for (const { event } of pass.filter((placement) => placement.event.definition.followsCounter0)) {
      expect(pass.find((other) => other.counter === 0 && other.event.definition.box.name === "CBo").event.key).toBe(
        event.counter0.key,
      );
    }
  }
  const labels = lanes.flat(2).map(({ label }) => label);
  expect(
    subjects
      .flatMap(({ formula }) => namesIn(parseFormula(formula)))
      .filter((name) => name !== "SECONDS" && !labels.includes(name)),
  ).toEqual([]);
}

const EVENTS = SNBEP.events.filter(({ followsCounter0 }) => !followsCounter0).map(usable);
const PUBLISHED = SNBEP.metrics.filter(({ published }) => published).map(({ name }) => `${name}.published`);

it("breaks no restriction for any set of metrics and events", () => {
  const requests = [
    fc.subarray([...SUPPORTED_METRICS, ...PUBLISHED], { maxLength: 25 }),
    fc.subarray(EVENTS, { maxLength: 25 }),
  ];
  fc.assert(
    fc.property(...requests, (metrics, events) => expectSound(planOf(metrics, events))),
    { seed: 2, numRuns: 200 },
  );
});

/** Tries every way to share the groups out among passes. */
function fewestPasses([group, ...rest], passes = []) {
  if (!group) return passes.length;
  const ways = [...passes.map((pass, index) => passes.with(index, [...pass, ...group])), [...passes, group]];
  return Math.min(...ways.filter((way) => way.every(fitsOnePass)).map((way) => fewestPasses(rest, way)));
}

it("needs as few passes as brute force, and keeps each ratio that fits in one pass", () => {
  const event = fc.constantFrom(
    ...[
      "CBo.CLOCKTICKS",
      "CBo.RING_BL_USED.UP_EVEN",
      "CBo.RING_AD_USED.UP_ODD",
      "CBo.RING_IV_USED.ANY",
      "LLC_VICTIMS.M_STATE",
      "TOR_OCCUPANCY.ALL",
    ],
    ...[
      "TOR_OCCUPANCY.OPCODE with:opc=DRd",
      "TOR_INSERTS.OPCODE with:opc=DRd",
      "TOR_INSERTS.OPCODE with:opc=RFO",
      "LLC_LOOKUP.WRITE with:state=I",
    ],
    ...[
      "LLC_LOOKUP.WRITE with:state=M",
      "TOR_INSERTS.NID_ALL with:nid=my_node",
      "TOR_INSERTS.NID_WB with:nid=1",
      "R3QPI.RxR_OCCUPANCY.HOM",
      "R3QPI.RxR_OCCUPANCY.DRS",
    ],
  );
  fc.assert(
    fc.property(fc.array(fc.array(event, { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 5 }), (ratios) => {
      const plan = planOf(ratios.map((sides) => sides.join(" / ")));
      const groups = ratios.flatMap((sides) => (fitsOnePass(sides) ? [sides] : sides.map((side) => [side])));
      expectSound(plan);
      expect(plan).toMatchObject({ passCount: fewestPasses(groups), proven: true });
      for (const sides of ratios.filter(fitsOnePass)) {
        const labels = namesIn(parseFormula(plan.subjects.find(({ name }) => name === sides.join(" / ")).formula));
        expect(
          plan.lanes.flat().some((pass) => labels.every((label) => pass.some((placed) => placed.label === label))),
        ).toBe(true);
      }
    }),
    { seed: 3, numRuns: 300 },
  );
});

it.each([
  ["PCT_REQUESTS_PAGE_HIT", 1],
  ["LLC_RFO_MISS_PCT", 1],
  ["AVG_TOR_DRDS_WHEN_NE", 1],
  ["AVG_TOR_DRD_HIT_LATENCY", 2],
  ["LLC_DRD_MISS_PCT", 2],
  ["DEMOTIONS_CORE0 / FREQ_BAND0_CYCLES with:band0=20", 2],
  ["LLC_DRD_RFO_MISS_TO_LOC_MEM", 4],
  ["DATA_FROM_QPI_TO_NODE1", 4],
  ["DRS_F_OR_E_FROM_QPI", 6],
])("%s takes %d passes", (metric, passes) => expect(planOf([metric]).passCount).toBe(passes));

it("proves its schedule of all metrics to be the shortest", () => {
  const plan = planOf(SUPPORTED_METRICS);
  expectSound(plan);
  expect(plan.proven).toBe(true);
});

describe("on a platform without register definitions", () => {
  const platform = findPlatform("ivt");
  const vocabulary = vocabularyOfServer({ platform, pmus: standInPmus(platform) });
  const plan = (metrics, multiplex) => planCounting({ events: [], metrics, multiplex }, vocabulary, [0]);
  const labelsOf = ({ lanes }) => lanes.map((lane) => lane.map((pass) => pass.map(({ label }) => label)));
  const imc = (...codes) => codes.map((code) => `uncore_imc/event=${code}/`);
  const inserts = (opcode) => `UNC_C_TOR_INSERTS.OPCODE:opc=${opcode}`;

  it.each([
    ["four events and the fixed counter", imc(1, 2, 3, 4, 0xff), 1],
    ["five events on four counters", imc(1, 2, 3, 4, 5), 2],
    ["two values of the shared filter", [inserts("0x19e"), inserts("0x1e4")], 2],
    ["a filter and an event that needs none", [inserts("0x19e"), "UNC_C_CLOCKTICKS"], 1],
    ["three occupancies on counter 0", [1, 2, 3].map((umask) => `uncore_cbox/event=0x36,umask=${umask}/`), 3],
  ])("schedules %s", (_, metrics, passes) => {
    expect([plan(metrics).passCount, plan(metrics, true).passCount]).toEqual([passes, 1]);
  });

  it("counts software events and other boxes throughout", () => {
    expect(labelsOf(plan([inserts("0x19e"), inserts("0x1e4"), "page-faults", "dram.read"]))).toEqual([
      [["page-faults"]],
      [[inserts("0x19e")], [inserts("0x1e4")]],
      [["UNC_M_CAS_COUNT.RD"]],
    ]);
  });

  it("counts a ratio's events together, and labels an event that two passes count", () => {
    const ratios = ["0x19e", "0x1e4"].map((opcode) => `"${inserts(opcode)}" / UNC_C_CLOCKTICKS`);
    expect(labelsOf(plan(ratios))).toEqual([
      [
        [inserts("0x19e"), "UNC_C_CLOCKTICKS in pass 1"],
        [inserts("0x1e4"), "UNC_C_CLOCKTICKS in pass 2"],
      ],
    ]);
    expect(plan(ratios).subjects[1].formula).toBe(`"${inserts("0x1e4")}" / "UNC_C_CLOCKTICKS in pass 2"`);
  });
});

const subject = (formula) => ({ name: formula, formula, unit: "", scale: 1, isEvent: false });

it("scales each pass of a rotation by its own share of the time", () => {
  let now = 0n;
  const starter = (event, rate) => () => {
    const start = now;
    const read = () => [
      { event, socket: 0, count: `${rate * (now - start)}`, enabledNs: `${now - start}`, runningNs: `${now - start}` },
    ];
    return { read, close() {} };
  };
  const rotation = new Rotation([starter("a", 2n), starter("b", 5n), starter("c", 1n)], () => now);
  const before = rotation.read();
  for (const [turn, length] of [
    [0, 10n],
    [1, 60n],
    [3, 30n],
  ]) {
    rotation.select(turn);
    now += length;
  }
  const values = valueReader(["a", "b", "c"].map(subject))({
    counts: countsBetween(before, rotation.read()),
    seconds: 1,
  });
  expect(values.map(({ value, runningShare }) => [value, runningShare])).toEqual([
    [200, 0.4],
    [500, 0.6],
    [null, 0],
  ]);
});

it("a pass that comes back with fewer boxes is an error, so that no count takes another's place", () => {
  let sockets = [0, 1];
  const starter = (event) => () => {
    const counts = sockets.map((socket) => ({ event, socket, count: "1", enabledNs: "1", runningNs: "1" }));
    return { read: () => counts, close() {} };
  };
  const rotation = new Rotation([starter("a"), starter("b")], () => 0n);
  sockets = [1];
  rotation.select(1);
  expect(() => rotation.read()).toThrow(/boxes changed.*offline/);
});

it("a window within one turn ran throughout, however long the readings took", () => {
  let now = 0n;
  const starter = (event) => () => ({
    read() {
      const time = `${now}`;
      // Each reading takes longer than the last.
      now += now / 2n + 1n;
      return [{ event, count: time, enabledNs: time, runningNs: time }];
    },
    close() {},
  });
  const rotation = new Rotation([starter("a"), starter("b")], () => now);
  const before = rotation.read();
  now += 100n;
  const [active, waiting] = countsBetween(before, rotation.read());
  expect([active.runningNs, waiting.runningNs]).toEqual([active.enabledNs, "0"]);
});

it("joins passes of equal work as equals, although one was held up", () => {
  const pass = (seconds, event) => ({ seconds, counts: [{ event, count: "50", enabledNs: "9", runningNs: "9" }] });
  const window = joinPasses([pass(1, "a"), pass(3, "b")], [7, 7]);
  expect(valueReader(["a", "b"].map(subject))(window).map(({ value }) => value)).toEqual([100, 100]);
});

it("joins a kernel's passes by their lengths", () => {
  const count = (event, value) => ({ event, socket: 0, count: `${value}`, enabledNs: "9", runningNs: "9" });
  const window = joinPasses([
    { seconds: 1, counts: [count("a", 10), count("both", 1)] },
    { seconds: 3, counts: [count("b", 60), count("both", 3)] },
  ]);
  expect(valueReader(["a", "b / a", "both"].map(subject))(window).map(({ value }) => value)).toEqual([40, 2, 4]);
});
