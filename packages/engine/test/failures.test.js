import { failuresOf } from "@pmon-bench/analysis";
import { HostError } from "@pmon-bench/pmon-core";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { expect, it } from "vitest";
import { checkExperiment, modelMachine, planExperiment, planWithin, runPlans } from "../src/index.ts";

const SMALL = { size: "64KiB", seconds: 0.001, samples: 1 };
const NUMA = { measure: "numa", threads: 1, ...SMALL };
const BANDWIDTH = { measure: "bandwidth", kernels: ["load", "copy"], threads: 1, ...SMALL };
const DMA = { measure: "dma", kernels: "dma-to-host", blockSizes: "4KiB", memNodes: "all", seconds: 0.001, samples: 1 };

/** The model, with the parts of it that `breakIt` gives replaced. */
function machineWith(breakIt = () => ({})) {
  const machine = modelMachine();
  const { runtime, ...rest } = breakIt(machine.runtime);
  return { ...machine, ...rest, runtime: { ...machine.runtime, ...runtime } };
}

async function runOn(machine, steps, { validate = false, ...hooks } = {}) {
  const { plans } = planWithin([checkExperiment({ validate, steps })], Infinity, machine);
  return parseRun(JSON.stringify(await runPlans(plans, machine, hooks)), "run.json");
}

const holesOf = (run) => failuresOf(run).map(({ measure, point }) => `${measure}: ${point}`);
const cellsOf = ({ pairs }) => pairs.map(({ cpuNode, memory }) => `${cpuNode}>${memory}`).join(" ");

const driftsFromNode1 = ({ locate }) => ({ runtime: { locate: (...args) => locate(...args).fill(0) } });
const cannotBindNode1 = ({ bind }) => ({
  runtime: { bind: (id, nodes) => (nodes.includes(1) ? -1 : bind(id, nodes)) },
});

it.each([
  ["pages will not stay on a node", driftsFromNode1, /bound to node 1 is not in place/],
  ["a node cannot be bound", cannotBindNode1, /Cannot bind memory to node 1/],
  [
    "a node is too small",
    () => ({ limits: [{ description: "there", availableBytes: 0, node: 1 }] }),
    /more than the 0/,
  ],
])("where %s, only the points that need it fail, and resuming measures only those", async (_, fault, reason) => {
  const steps = [{ ...NUMA, memNodes: [1, 0] }, DMA, BANDWIDTH];
  const earlier = await runOn(machineWith(fault), steps);
  const lost = ["node 0 to node 1", "node 1 to node 1", "dma-to-host, 4 KiB × 16, node 1"];
  expect(failuresOf(earlier)).toMatchObject(lost.map((point) => ({ point, reason: expect.stringMatching(reason) })));
  expect([cellsOf(earlier.steps[0]), earlier.steps[1].points.length, earlier.steps[2].points.length]).toEqual([
    "0>0 1>0",
    1,
    2,
  ]);
  expect(earlier.unfinished).toBeUndefined();
  expect((await runOn(machineWith(fault), steps, { earlier })).steps).toEqual(earlier.steps);

  const labels = [];
  const resumed = await runOn(machineWith(), steps, { earlier, onProgress: ({ label }) => labels.push(label) });
  expect(labels).toEqual(["touching the buffers", ...lost]);
  expect([holesOf(resumed), cellsOf(resumed.steps[0])]).toEqual([[], "0>1 0>0 1>1 1>0"]);
  expect(resumed.steps[0].pairs.filter(({ memory }) => memory === 0)).toEqual(earlier.steps[0].pairs);
  expect(resumed.steps[2]).toEqual(earlier.steps[2]);
});

/** The first pool's workers fail from their first timed job on. */
const firstPoolDies =
  (error) =>
  ({ startPool }) => {
    let pools = 0;
    return {
      runtime: {
        startPool: async (cpus) =>
          Object.assign(await startPool(cpus), pools++ === 0 && { runTogether: () => Promise.reject(error) }),
      },
    };
  };

it.each([
  [new HostError("The worker has crashed."), /^The worker has crashed.$/],
  [new TypeError("planted"), /^This is a bug in pmon.*planted.*\n\s+at /s],
])("after %s the next point gets new workers", async (error, reason) => {
  const run = await runOn(machineWith(firstPoolDies(error)), [BANDWIDTH]);
  expect(run.steps).toMatchObject([
    { points: [{ kernel: "copy" }], failures: [{ point: "load on 1 thread", reason: expect.stringMatching(reason) }] },
  ]);
});

it("a plan that does not keep going throws the error", async () => {
  const machine = machineWith(firstPoolDies(new HostError("Dead.")));
  await expect(runPlans([planExperiment(checkExperiment({ steps: [BANDWIDTH] }), machine)], machine)).rejects.toThrow(
    "Dead.",
  );
});

it("steps that fit in memory only one at a time all run", async () => {
  const limits = [{ description: "here", availableBytes: 19 << 20, node: null }];
  const run = await runOn(
    machineWith(() => ({ limits })),
    [0, 1].map((memNode) => ({ ...BANDWIDTH, memNode })),
  );
  expect([holesOf(run), run.memory.bufferBytes]).toEqual([[], 2 << 20]);
});

it("a step that cannot be planned is recorded, and an abort while resuming keeps the steps after it", async () => {
  const noDrive = () => ({
    findStorage() {
      throw new HostError("The drive is gone.");
    },
  });
  const steps = [{ ...DMA, path: "/data" }, BANDWIDTH];
  const earlier = await runOn(machineWith(noDrive), steps);
  expect(earlier.steps).toMatchObject([
    { type: "failed", measure: "dma", reason: "The drive is gone." },
    { type: "bandwidth" },
  ]);

  const stop = new Error("Enough.");
  const aborted = machineWith((runtime) => ({ ...firstPoolDies(stop)(runtime), signal: AbortSignal.abort(stop) }));
  let kept;
  await expect(runOn(aborted, steps, { earlier, onFailure: (run) => (kept = run) })).rejects.toBe(stop);
  expect(kept).toMatchObject({ steps: earlier.steps, unfinished: "Enough." });
  expect((await runOn(machineWith(), steps, { earlier })).steps).toMatchObject([{ type: "dma" }, earlier.steps[1]]);
});

it("a DMA step that is resumed on another drive is measured whole", async () => {
  const earlier = await runOn(machineWith(cannotBindNode1), [DMA]);
  earlier.steps[0].drive.path = "/elsewhere";
  const labels = [];
  const { steps } = await runOn(machineWith(), [DMA], { earlier, onProgress: ({ label }) => labels.push(label) });
  expect([labels.filter((label) => label.startsWith("dma")).length, steps[0].drive.path]).toEqual([
    2,
    "the model's drive",
  ]);
});
