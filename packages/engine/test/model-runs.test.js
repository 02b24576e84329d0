import { bandwidthOf, latencyOf, loadedPointOf, valuesOfKernel, verdictsOf } from "@pmon-bench/analysis";
import { valueReader, workPerSecond } from "@pmon-bench/pmon-core";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { findStreamKernel } from "@pmon-bench/workloads";
import { describe, expect, it, onTestFinished } from "vitest";
import { runOnModel, verdictsOnModel } from "../../../test-support/model.js";

/** Returns the run as it reads back from a run file. */
async function simulate(steps, validate = false) {
  return parseRun(JSON.stringify(await runOnModel({ steps, validate })), "run.json");
}

const within = (share, target) => expect.toSatisfy((value) => Math.abs(value / target - 1) <= share);

// Measured by RRZE-HPC, and published in kerncraft's machine files and the INSPECT results.
describe("beside a real Xeon E5-2680", () => {
  it.each([
    ["load", [1, 2, 3, 4, 5, 8], [12.0, 23.0, 32.8, 40.2, 43.4, 44.4]],
    ["copy", [1, 8], [11.6, 27.1]],
  ])("%s on %j cores is within a tenth of %j GB/s", async (kernels, threads, real) => {
    const [{ points }] = (await simulate([{ measure: "bandwidth", kernels, threads }])).steps;
    expect(points.map((point) => bandwidthOf(point).median / 1e9)).toEqual(real.map((rate) => within(0.1, rate)));
  });

  it("DRAM traffic goes from under 0.15 of the expected at 16 MB to over 0.9 at 44 MB", async () => {
    const steps = [16, 28, 44].map((size) => ({
      measure: "counters",
      metrics: "dram.total",
      threads: 1,
      size: `${size}MB`,
      seconds: 6,
    }));
    const [small, middle, large] = (await simulate(steps)).steps.map(({ points: [point], subjects }) => {
      return valuesOfKernel(point, subjects).values[0].value / point.passes[0].threads[0].work;
    });
    expect([small < 0.15, middle > small && middle < large, large > 0.9]).toEqual([true, true, true]);
  });
});

it("remote reads appear on the other socket's iMC and on QPI, and local reads do not", async () => {
  const [{ pairs, subjects }] = (await simulate([{ measure: "numa", cpuNodes: 0 }])).steps;
  const shares = pairs.map(({ bandwidth: { traffic, samples } }) => {
    const bytes = samples.flat().reduce((sum, { work }) => sum + work, 0);
    const values = valueReader(subjects)(traffic.counted).filter(({ name }) => name !== "dram.write");
    return values.map(({ value }) => Math.round((10 * value) / bytes) / 10);
  });
  // dram.read, remote.read and link.data, on socket 0 and on socket 1.
  expect(shares).toEqual([
    [1, 0, 0, 0, 0, 0],
    [0, 1, 1, 0, 1, 0],
    [0.5, 0.5, 0.5, 0, 0.5, 0],
  ]);
  expect(latencyOf(pairs[1].latency).median).toBeGreaterThan(latencyOf(pairs[0].latency).median);
});

it("a loaded-latency curve injects the offered bandwidth, counts it, and adds points at the knee", async () => {
  const [{ curves, subjects }] = (
    await simulate([{ measure: "loaded-latency", mixes: "3:1", cpuNode: 0, seconds: 0.1, budget: 1 }])
  ).steps;
  const [full, , , half, , ...added] = curves[0].points;
  const peak = loadedPointOf(full).injected.median;
  expect(loadedPointOf(half).injected.median).toEqual(within(0.03, peak / 2));
  const [read, , written] = valueReader(subjects)(full.traffic.counted).map(
    ({ value }) => value / full.traffic.counted.seconds,
  );
  expect([read + written, read / written]).toEqual([
    within(0.03, loadedPointOf(full).bandwidth.median),
    within(0.06, 3),
  ]);
  expect(added[0].offeredBytesPerSecond).toBeGreaterThan(0.8 * peak);
});

it("more chains overlap their misses, up to a core's ten fill buffers", async () => {
  const [{ points }] = (await simulate([{ measure: "parallelism", chains: [1, 4, 32] }])).steps;
  const [single, four, many] = points.map(({ samples }) => workPerSecond(samples.slice(0, 1)));
  expect([four / single, many / single]).toEqual([within(0.1, 4), within(0.15, 10)]);
});

it("a run validates the metrics that it reports, once each", async () => {
  const steps = [
    { measure: "counters", metrics: ["PCIE_DATA_BYTES", "dma.fromHost", "PCT_REQUESTS_PAGE_HIT"], threads: 1 },
    { measure: "validation", metrics: "dma.fromHost" },
  ];
  const run = await simulate(steps, true);
  expect(verdictsOf(run).map(({ metric, verdict }) => [metric, verdict])).toEqual([
    ["CBo.PCIE_READ_BYTES", "pass"],
    ["CBo.PCIE_DATA_BYTES", "pass"],
  ]);
  expect(run).toMatchObject({ source: "simulated", backend: "model" });
});

it("a kernel that declares the wrong traffic fails a correct metric, as the model sees only addresses", async () => {
  const verdictOf = async () =>
    (await verdictsOnModel({ metrics: "link.data", seconds: 0.05, budget: 0, model: { noise: 0 } }))[0];
  expect((await verdictOf()).verdict).toBe("pass");
  const copy = findStreamKernel("copy");
  onTestFinished(() => void (copy.stores = 1));
  copy.stores = 2;
  expect(await verdictOf()).toMatchObject({
    verdict: "fail",
    reason: expect.stringMatching(/^[\d.]+% \w+ on copy from socket 0/),
  });
});
