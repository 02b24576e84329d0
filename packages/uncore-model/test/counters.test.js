// Addresses and register values are written out from Intel's guide.
import { describe, expect, it } from "vitest";
import { UncoreModel } from "../src/index.ts";

const ENABLE = 1 << 22;
const CBO = { kind: "msr", cpu: 0 };
const pci = (socket, box) => ({ kind: "pci", device: `${socket}:uncore_${box}` });
const SLICES = [0, 1, 2, 3, 4, 5, 6, 7];
const DRD = 0x182 * 2 ** 23;

function bench({ node = 0, noise = 0, seed = 1 } = {}) {
  const model = new UncoreModel({ noise, seed });
  const region = model.memory.map(2 ** 28);
  region.nodes = [node];
  const write = (location, address, value) => model.write(location, address, BigInt(value));
  const read = (location, address) => Number(model.read(location, address));
  let next = 0;
  return {
    model,
    write,
    read,
    /** Accesses consecutive lines, starting at `from` or where the last call ended. Returns the time taken. */
    touch(lines, { access = "load", by = { cpu: 0 }, from = next, chains } = {}) {
      next = from;
      const [{ startNs, endNs }] = model.run(
        [{ by, region, chains, mostSteps: lines, accesses: { pattern: [access], next: () => 64 * next++ } }],
        Infinity,
      );
      return endNs - startNs;
    },
    programSlices: (filter, ...controls) =>
      SLICES.forEach((slice) => {
        write(CBO, 0xd14 + 0x20 * slice, filter);
        controls.forEach((control, counter) => write(CBO, 0xd10 + 0x20 * slice + counter, ENABLE + control));
      }),
    slices: (counter = 0) => SLICES.reduce((sum, slice) => sum + read(CBO, 0xd16 + 0x20 * slice + counter), 0),
    /** Programs boxes of one kind, and returns the function that sums them. */
    boxes(socket, kind, count, ...controls) {
      const all = Array.from({ length: count }, (_, index) => pci(socket, count > 1 ? `${kind}_${index}` : kind));
      for (const box of all) controls.forEach((control, counter) => write(box, 0xd8 + 4 * counter, ENABLE + control));
      return () => controls.map((_, counter) => all.reduce((sum, box) => sum + read(box, 0xa0 + 8 * counter), 0));
    },
  };
}

describe("a counter", () => {
  it("counts only while it is enabled and its box is not frozen", () => {
    const { write, read, touch } = bench();
    const ha = pci(0, "ha");
    const increments = [
      [0xd8, 0x0301],
      [0xd8, ENABLE + 0x0301],
      [0xf4, 0x100],
      [0xf4, 0x10100],
      [0xf4, 0x10000],
    ].map(([address, value]) => {
      const before = read(ha, 0xa0);
      write(ha, address, value);
      touch(100);
      return read(ha, 0xa0) - before;
    });
    // The freeze bit acts only together with the freeze-enable bit.
    expect(increments).toEqual([0, 100, 100, 0, 100]);
  });

  it("is reset by the box control, except on the HA and the iMC", () => {
    const { write, touch, programSlices, slices, boxes } = bench();
    programSlices(DRD, 0x0135);
    const ha = boxes(0, "ha", 1, 0x0301);
    touch(100);
    for (const slice of SLICES) write(CBO, 0xd04 + 0x20 * slice, 2);
    write(pci(0, "ha"), 0xf4, 2);
    expect([slices(), ...ha()]).toEqual([0, 100]);
  });

  it("wraps at its width, and carries from its low half to its high", () => {
    const { model, write, read, touch, boxes } = bench();
    write(CBO, 0xd16, 2 ** 44 - 700);
    write(CBO, 0xd10, ENABLE);
    model.run([], 1000);
    expect(read(CBO, 0xd16)).toBe(2000);
    boxes(0, "ha", 1, 0x0301);
    write(pci(0, "ha"), 0xa0, 2 ** 32 - 1);
    touch(3);
    expect([read(pci(0, "ha"), 0xa0), read(pci(0, "ha"), 0xa4)]).toEqual([2, 1]);
  });

  it.each([
    ["an event", pci(0, "imc_0"), 0xd8, 0x43],
    ["a unit mask", CBO, 0xd10, 0x1035],
    ["an opcode", CBO, 0xd10, 0x0135],
  ])("refuses %s that is not modelled", (_, location, address, control) => {
    expect(() => bench().write(location, address, ENABLE + control)).toThrow(/not modelled/);
  });

  it("gives no value once its filter has changed to something that is not modelled", () => {
    const { write, touch, programSlices, slices } = bench();
    programSlices(DRD, 0x0135);
    write(CBO, 0xd14, 0x181 * 2 ** 23);
    touch(10);
    expect(slices).toThrow(/not modelled/);
  });
});

describe("the table of requests (TOR)", () => {
  it.each([
    ["all data reads", DRD, 0x0135, 20_000],
    ["the misses", DRD, 0x0335, 10_000],
    ["no reads for ownership", 0x180 * 2 ** 23, 0x0135, 0],
    ["the misses, whatever the node filter", DRD + (1 << 10), 0x0335, 10_000],
    ["the misses to node 1", DRD + (2 << 10), 0x4335, 10_000],
    ["no misses to node 0", DRD + (1 << 10), 0x4335, 0],
    ["core 3's reads", DRD + 6, 0x80135, 20_000],
    ["no reads of core 0", DRD, 0x80135, 0],
    ["the look-ups that find a line exclusive", 4 << 18, 0x0334, 10_000],
  ])("selects %s in two passes over remote lines", (_, filter, control, count) => {
    const { touch, programSlices, slices } = bench({ node: 1 });
    programSlices(filter, control);
    for (let pass = 0; pass < 2; pass++) touch(10_000, { from: 0, by: { cpu: 3 } });
    expect(slices()).toBe(count);
  });

  it("is occupied by a chase's single miss most of the time, and obeys threshold, invert and edge", () => {
    const { touch, programSlices, slices } = bench();
    const repeated = 0x0100001f;
    programSlices(DRD, 0x0336, repeated, repeated + (1 << 23), repeated + (1 << 18));
    const cycles = 2.7 * touch(10_000, { chains: 1 });
    const [occupancy, busy, idle, edges] = [0, 1, 2, 3].map(slices);
    expect(occupancy / cycles).toSatisfy((share) => share > 0.7 && share < 1);
    expect((busy + idle) / cycles).toBeCloseTo(8, 1);
    expect([busy / occupancy, edges / 10_000]).toEqual([expect.closeTo(0.95, 1), expect.closeTo(0.9, 1)]);
  });
});

it("a stored line is read at once, and written back only when it is evicted", () => {
  const { touch, boxes } = bench();
  const imc = boxes(0, "imc", 4, 0x0304, 0x0c04);
  touch(20_000, { access: "store" });
  expect(imc()).toEqual([20_000, 0]);
  touch(1_000_000);
  expect(imc()).toEqual([1_020_000, 20_000]);
});

it("a stream opens each 4 KiB page once on each of four channels", () => {
  const { touch, boxes } = bench();
  const activates = boxes(0, "imc", 4, 0x01);
  touch(64_000);
  expect(activates()[0] / 4000).toBeCloseTo(1, 1);
});

it("a remote line is one packet of a header and eight data flits, sent by one socket and received by the other", () => {
  const { write, touch, boxes } = bench({ node: 1 });
  for (const port of [0, 1])
    for (const [address, value] of [
      [0x228, 0x1c00],
      [0x238, 0x1f80],
    ])
      write(pci(0, `qpi_${port}`), address, value);
  const extended = 1 << 21;
  const received = boxes(0, "qpi", 2, extended + 0x0802, extended + 0x1002, extended + 0x38, 0x0200);
  const sent = boxes(1, "qpi", 2, 0x0200);
  touch(1000);
  expect([...received(), ...sent()]).toEqual([8000, 1000, 1000, 0, 8000]);
});

it("a device's lines pass R2PCIe, and stay out of DRAM only while they fit in the LLC's two DDIO ways", () => {
  const { touch, boxes } = bench();
  const [ring, imc] = [boxes(0, "r2pcie", 1, 0x0f09), boxes(0, "imc", 4, 0x0304, 0x0c04)];
  const device = { access: "store", by: { deviceSocket: 0 }, from: 0 };
  touch(500, device);
  expect([...ring(), ...imc()]).toEqual([1000, 0, 0]);
  touch(200_000, device);
  expect(imc()).toEqual([0, expect.closeTo(200_000 - 32_768, -3)]);
});

it("background traffic has its mean rate, and follows its seed", () => {
  const linesWith = (seed) => {
    const { model, boxes } = bench({ noise: 640e6, seed });
    const ha = boxes(0, "ha", 1, 0x0301);
    model.run([], 2e7);
    return ha()[0];
  };
  expect(linesWith(1) / 200_000).toSatisfy((share) => share > 0.7 && share < 1.3);
  expect([linesWith(1) === linesWith(1), linesWith(1) === linesWith(2)]).toEqual([true, false]);
});
