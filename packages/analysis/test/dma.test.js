import { expect, it } from "vitest";
import { blockLayerProblem, dmaPointOf, driveWarnings } from "../src/index.ts";

const link = (gigatransfersPerSecond, lanes) => ({ gigatransfersPerSecond, lanes });
const warningsOf = (changes, virtual = false) => {
  const pciFunction = {
    address: "0000:81:00.0",
    link: link(16, 4),
    deviceLink: link(16, 4),
    slotLink: link(32, 16),
    ...changes,
  };
  return driveWarnings({ path: "/data", disks: [{ name: "nvme0n1", virtual, functions: [pciFunction] }] }).join();
};

it.each([
  [{}, /^$/],
  [{ link: link(16, 2) }, /downtrained: it runs at 16 GT\/s ×2, and could at 16 GT\/s ×4/],
  [{ link: link(2.5, 4) }, /downtrained/],
  [{ link: link(8, 4), slotLink: link(8, 8) }, /slot .* holds it to 8 GT\/s ×4/],
  [{ link: null }, /^$/],
])("a link of %j gives the warning %s", (changes, warning) => expect(warningsOf(changes)).toMatch(warning));

it("a virtual drive is called so, and its link is not judged", () => {
  expect(warningsOf({ link: link(2.5, 1) }, true)).toMatch(/^nvme0n1 is a virtual device[^.]*\.$/);
});

const point = (blockLayerBytes) => ({
  kernel: "dma-to-host",
  blockBytes: 4096,
  samples: [{ startNs: 0, endNs: 5e8, work: 4_096_000 }],
  requests: [
    [100, 500],
    [200, 400],
    [300, 90],
    [400, 9],
    [9000, 1],
  ],
  blockLayerBytes,
});

it("gives bandwidth, IOPS and nearest-rank percentiles", () => {
  expect(dmaPointOf(point(null))).toMatchObject({
    bandwidth: { median: 8_192_000 },
    iops: 2000,
    latencyNs: { p50: 100, p90: 200, p99: 300, p999: 400 },
  });
});

it("voids a rate that the block layer did not see, and doubts one that it saw more of", () => {
  const problems = [0, 4_100_000, 5_000_000, null].map((bytes) => blockLayerProblem(point(bytes))?.void);
  expect(problems).toEqual([true, undefined, false, undefined]);
});
