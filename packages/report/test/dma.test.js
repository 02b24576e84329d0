import { expect, it } from "vitest";
import { sampleRun } from "../../../test-support/runs.js";
import { renderReport } from "../src/index.ts";

/** One second in which so many requests complete. */
const point = (blockBytes, queueDepth, requests) => ({
  kernel: "dma-to-host",
  pattern: "random",
  engine: "io_uring",
  blockBytes,
  queueDepth,
  pages: { baseBytes: 4096, hugeBytes: 2 << 20, hugeShare: 1, bound: true },
  samples: [{ startNs: 0, endNs: 1e9, work: blockBytes * requests }],
  requests: [[1000, requests]],
  blockLayerBytes: null,
});

async function summaryOf(points) {
  const drive = { path: "/data", kind: "scratch", bytes: 2 ** 30, fileSystem: "xfs", device: null, disks: [] };
  const steps = [{ type: "dma", experiment: "sample", drive, subjects: [], points }];
  return /<h2>DMA<\/h2>\s*<p>(.*?)<\/p>/s.exec(await renderReport({ ...sampleRun(), steps }))[1];
}

it("gives the highest bandwidth and the highest request rate each with its own block size", async () => {
  // 3,000 × 1,048,576 bytes is 3.15 GB.
  expect(await summaryOf([point(4096, 32, 200_000), point(2 ** 20, 8, 3000)])).toBe(
    "dma-to-host reached 3.15 GB/s with 1 MiB blocks at queue depth 8. " +
      "Its highest request rate was 200,000 IOPS, with 4 KiB blocks at queue depth 32.",
  );
});

it("joins the two where one point has both", async () => {
  expect(await summaryOf([point(2 ** 20, 1, 1000), point(2 ** 20, 8, 3000)])).toBe(
    "dma-to-host reached 3.15 GB/s with 1 MiB blocks at queue depth 8, which is 3,000 IOPS.",
  );
});
