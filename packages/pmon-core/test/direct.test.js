import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readCounter, shortestWrapSeconds } from "../src/direct/direct-counters.ts";
import { DirectCounters, POLL_SECONDS, SNBEP, guardPort, nominalLayout, startWrites } from "../src/index.ts";
import { planOf } from "./support.js";

const NOMINAL = nominalLayout(SNBEP);
const only = (name, socket = 0) => ({
  ...NOMINAL,
  boxes: NOMINAL.boxes.filter((box) => box.name === name && box.socket === socket),
});
const passOf = (...events) => planOf([], events).lanes.flat(2);
const writesOf = (layout, ...events) =>
  startWrites(passOf(...events), layout).map(({ register, value }) => [register.address, Number(value)]);

describe("the writes that start a pass", () => {
  it("freeze, program, reset and unfreeze a CBo at its own addresses, with its socket's node filter", () => {
    expect(
      writesOf(
        only("uncore_cbox_7", 1),
        "TOR_INSERTS.NID_ALL with:nid=my_node",
        "TOR_OCCUPANCY.MISS_OPCODE with:opc=DRd",
      ),
    ).toEqual([
      [0xde4, 0x10000],
      [0xde4, 0x10100],
      [0xdf4, 0xc1000800],
      [0xdf0, 0x400336],
      [0xdf1, 0x404835],
      [0xde4, 0x10102],
      [0xde4, 0x10000],
    ]);
  });

  it("zero an iMC's counters one by one, as its reset bits are reserved", () => {
    expect(writesOf(only("uncore_imc_2"), "CAS_COUNT.RD", "iMC.CLOCKTICKS")).toEqual([
      [0xf4, 0x10000],
      [0xf4, 0x10100],
      [0xd8, 0x400304],
      [0xf0, 0x400000],
      ...[0xa0, 0xa4, 0xd0, 0xd4].map((address) => [address, 0]),
      [0xf4, 0x10000],
    ]);
  });

  it("never freeze the UBox, which cannot be", () => {
    expect(writesOf(only("uncore_ubox"), "LOCK_CYCLES")).toEqual([
      [0xc10, 0x400044],
      [0xc16, 0],
    ]);
  });

  it("put QPI's match and mask in the other function", () => {
    const layout = only("uncore_qpi_1");
    layout.boxes = [{ ...layout.boxes[0], filterLocation: { kind: "pci", device: "filters" } }];
    const writes = startWrites(passOf("DRS.DataC_E"), layout).filter(
      ({ register }) => register.location.device === "filters",
    );
    expect(writes.map(({ register, value }) => [register.address, value])).toEqual([
      [0x228, 0x1c00n],
      [0x22c, 0x40000n],
      [0x238, 0x1fe0n],
      [0x23c, 0xf0000n],
    ]);
  });
});

it("refuses to write a register that is not listed", () => {
  const written = [];
  const port = guardPort({ write: (_, address) => written.push(address) }, NOMINAL);
  port.write({ kind: "msr", cpu: 0 }, 0xd10, 0n);
  for (const address of [0x1a4, 0x3fc, 0xd05, 0xe04])
    expect(() => port.write({ kind: "msr", cpu: 0 }, address, 0n)).toThrow(/no monitoring register/);
  expect(written).toEqual([0xd10]);
});

/** Every counter of this port holds `state.value`, cut to `bits`. */
function portOver(state, bits) {
  const read = ({ kind }, address) => {
    const value = BigInt.asUintN(bits, state.value);
    state.value += state.stepPerRead ?? 0n;
    return kind === "msr" ? value : address & 4 ? value >> 32n : value & 0xffffffffn;
  };
  return { read, write() {}, nowNs: () => state.ns };
}

it.each([
  ["uncore_cbox_0", "TOR_OCCUPANCY.ALL", 44],
  ["uncore_ubox", "UBox.CLOCKTICKS", 48],
  ["uncore_pcu", "VR_HOT_CYCLES", 48],
  ["uncore_imc_0", "CAS_COUNT.RD", 48],
  ["uncore_r3qpi_0", "R3QPI.CLOCKTICKS", 44],
])("differences on %s survive any wraps", (box, event, bits) => {
  const belowWrap = fc.bigInt(0n, 2n ** BigInt(bits) - 1n);
  fc.assert(
    fc.property(belowWrap, fc.array(belowWrap, { minLength: 1 }), (start, gains) => {
      const state = { value: start, ns: 0n };
      const counters = new DirectCounters(portOver(state, bits), only(box), passOf(event));
      const readings = gains.map((gain) => {
        state.value += gain;
        state.ns += 1000n;
        return counters.read()[0].count;
      });
      expect(BigInt(readings.at(-1))).toBe(state.value - start);
    }),
    { seed: 4 },
  );
});

it("a carry between the halves never tears a reading", () => {
  const halves = [0xa0, 0xa4].map((address) => ({ location: { kind: "pci" }, address }));
  fc.assert(
    fc.property(fc.bigInt(0n, 4000n), fc.bigInt(1n, 1000n), (before, stepPerRead) => {
      const start = 2n ** 33n - before;
      const state = { value: start, stepPerRead };
      const value = readCounter(portOver(state, 48), halves);
      return value >= start && value <= state.value;
    }),
    { seed: 5, numRuns: 500 },
  );
});

it("a device that reads as all ones is an error, not a count", () => {
  const port = { read: () => 0xffffffffn, write() {}, nowNs: () => 0n };
  expect(() => new DirectCounters(port, only("uncore_ha"), passOf("REQUESTS.READS"))).toThrow(/no sound value/);
});

it("polls at least twice before any event can wrap", () => {
  const wraps = SNBEP.events
    .filter(({ counter }) => !counter)
    .map((event) => shortestWrapSeconds(event, event.box.counters.bits));
  expect(Math.min(...wraps)).toBeGreaterThan(2 * POLL_SECONDS);
});

it("does not count a stretch in which a wrap may have been missed", () => {
  const state = { value: 0n, ns: 0n };
  const counters = new DirectCounters(portOver(state, 44), only("uncore_r3qpi_0"), passOf("R3QPI.RxR_OCCUPANCY.HOM"));
  Object.assign(state, { value: 5n, ns: 200_000_000_000n });
  expect(counters.read()).toMatchObject([{ count: "0", enabledNs: "200000000000", runningNs: "0" }]);
});

it("reads a residency register on every core, and programs nothing for it", () => {
  const reads = [];
  const port = { read: ({ cpu }, address) => (reads.push([cpu, address]), 0n), nowNs: () => 0n };
  new DirectCounters(port, NOMINAL, passOf("PCU_MSR_CORE_C6_CTR")).close();
  expect(reads).toEqual([
    [0, 0x3fd],
    [1, 0x3fd],
  ]);
});
