import { expect, it } from "vitest";
import { channelTrafficOf, findingsOf } from "../src/index.ts";
import { atSpeed, sampleRun } from "../../../test-support/runs.js";

const count = (event, socket, box, value) => ({
  event,
  pmu: `uncore_imc_${box}`,
  cpu: null,
  socket,
  count: `${value}`,
  enabledNs: "1",
  runningNs: "1",
});

/** Each socket's channels, in GB/s. */
function withChannels(...sockets) {
  const counts = sockets.flatMap((rates, socket) => rates.map((rate, box) => count("bytes", socket, box, rate * 1e9)));
  const subjects = [{ name: "dram.read", formula: "bytes", unit: "bytes", scale: 1, isEvent: false, caveat: null }];
  return { ...sampleRun(), steps: [{ type: "recording", seconds: 1, subjects, counts }] };
}

it("a sound server has no findings", () => {
  expect(findingsOf(sampleRun())).toEqual([]);
  expect(findingsOf(withChannels([10, 11, 9, 10], [0.1, 0, 0.3, 0]))).toEqual([]);
});

it("names an idle and a lopsided channel, with their traffic", () => {
  expect(findingsOf(withChannels([10, 10, 10, 20], [10, 0, 10, 10]))).toEqual([
    { kind: "lopsided-channel", text: expect.stringMatching(/uncore_imc_3 of socket 0 moved 20 GB\/s.* 10 GB\/s/) },
    { kind: "idle-channel", text: expect.stringMatching(/uncore_imc_1 of socket 1.*failed DIMM/) },
  ]);
});

// Linux's driver has three slots for each of Ice Lake's controllers, of which any two are active.
const ICE_LAKE = [9, 9, 0, 9, 9, 0, 9, 9, 0, 9, 9, 0];
const ICE_LAKE_D = [9, 9, 0, 9, 9, 0, 0, 0, 0, 0, 0, 0];
const E5 = { name: "Intel(R) Xeon(R) CPU E5-2680 v4" };

it.each([
  ["a healthy Ice Lake", "icx", {}, ICE_LAKE, 8, []],
  ["one that uses a third slot", "icx", {}, ICE_LAKE.with(3, 0).with(5, 9), 8, []],
  ["one with a dead channel", "icx", {}, ICE_LAKE.with(4, 0), 8, ["uncore_imc_4"]],
  ["one with a dead controller", "icx", {}, ICE_LAKE_D.with(6, 9).with(7, 9), 8, ["uncore_imc_9, uncore_imc_10"]],
  ["one under a kernel with 8 slots", "icx", {}, [9, 9, 0, 9, 9, 9, 9, 9], 8, ["uncore_imc_2"]],
  ["a recording of one that names no platform", null, {}, ICE_LAKE, 8, []],
  ["the same with a dead channel", null, {}, ICE_LAKE.with(0, 0), 8, ["uncore_imc_0"]],
  ["a healthy Ice Lake-D", "icx", { model: 0x6c }, ICE_LAKE_D, 4, []],
  ["one with a dead channel", "icx", { model: 0x6c }, ICE_LAKE_D.with(1, 0), 4, ["uncore_imc_1"]],
  ["a Granite Rapids with 8 DIMMs", "gnr", {}, ICE_LAKE, 12, [[2, 5, 8, 11].map((n) => `uncore_imc_${n}`).join(", ")]],
  ["a Xeon E5 with 5 PMUs", "bdx", E5, [9, 9, 9, 9, 0], 4, []],
  ["a Xeon E7 with an idle channel", "bdx", { name: "Xeon E7-8890 v4" }, [9, 9, 9, 9, 0], 5, ["uncore_imc_4"]],
])("%s (%s) has only its real channels judged", (_, platform, processor, rates, channels, idle) => {
  const run = withChannels(rates);
  run.host = { ...run.host, platform, processor: { ...run.host.processor, name: null, ...processor } };
  expect(channelTrafficOf(run).channels).toHaveLength(channels);
  expect(findingsOf(run).map(({ text }) => /^Idle: (.*) of socket 0/.exec(text)?.[1])).toEqual(idle);
});

it.each([
  [0.7, ["bandwidth is 28 GB/s on node 1", "latency is"]],
  [0.85, ["latency is"]],
  [0.97, []],
])("a node at %d of the other's speed gives %j", (speed, texts) => {
  const pairOf = (run, node) => ({
    cpuNode: node,
    memory: node,
    bandwidth: run.steps[0].points[2],
    latency: run.steps[2].points.at(-1),
  });
  const run = sampleRun();
  run.steps = [{ type: "numa", pairs: [pairOf(run, 0), pairOf(atSpeed(run, speed), 1)] }];
  expect(findingsOf(run).map(({ text }) => text)).toEqual(texts.map((text) => expect.stringContaining(text)));
});

it.each([
  [51.2e9, []],
  [100e9, [expect.stringMatching(/40 GB\/s.* 40% of 100 GB\/s \(as given\)/)]],
])("40 GB/s beside a peak of %d", (bytesPerSecond, texts) => {
  const run = sampleRun();
  run.host.dimmPeak = { bytesPerSecond, basis: "as given" };
  expect(findingsOf(run).map(({ text }) => text)).toEqual(texts);
});

it("says nothing of the peak where a bandwidth point failed", () => {
  const run = sampleRun();
  run.host.dimmPeak = { bytesPerSecond: 100e9, basis: "as given" };
  run.steps[0].failures = [{ index: 0, point: "load on 16 threads", reason: "It failed." }];
  expect(findingsOf(run)).toEqual([]);
});

it("takes the peak from the DRAM clock", () => {
  const run = sampleRun();
  const counts = [0, 1].flatMap((socket) => [0, 1, 2, 3].map((box) => count("iMC.CLOCKTICKS", socket, box, 800e6)));
  run.steps.push({ type: "counters", points: [{ passes: [{ seconds: 1, counts }] }] });
  expect(findingsOf(run)).toMatchObject([
    { kind: "below-peak", text: expect.stringMatching(/102 GB\/s \(8 channels whose clocks give 1,600 MT/) },
  ]);
});
