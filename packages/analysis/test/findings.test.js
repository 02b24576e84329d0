import { expect, it } from "vitest";
import { findingsOf } from "../src/index.ts";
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

it("takes the peak from the DRAM clock", () => {
  const run = sampleRun();
  const counts = [0, 1].flatMap((socket) => [0, 1, 2, 3].map((box) => count("iMC.CLOCKTICKS", socket, box, 800e6)));
  run.steps.push({ type: "counters", points: [{ passes: [{ seconds: 1, counts }] }] });
  expect(findingsOf(run)).toMatchObject([
    { kind: "below-peak", text: expect.stringMatching(/102 GB\/s \(8 channels whose clocks give 1,600 MT/) },
  ]);
});
