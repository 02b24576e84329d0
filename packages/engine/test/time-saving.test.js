import { describeLeftOut, failuresOf, tablesOf, verdictsOf } from "@pmon-bench/analysis";
import { HostError } from "@pmon-bench/pmon-core";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { describe, expect, it } from "vitest";
import { SavePacer } from "../src/experiment/save-pacer.ts";
import { checkExperiment, estimateOf, modelMachine, planWithin, runPlans } from "../src/index.ts";
import { KernelCounters } from "../src/measuring/kernel-counters.ts";
import { isPrecise } from "../src/measuring/stopping.ts";

const SMALL = { size: "64KiB", seconds: 0.001, samples: 1, tuneSeconds: 0.002 };
const plansOf = (machine, steps) => planWithin([checkExperiment({ validate: false, steps })], Infinity, machine).plans;
const reread = (run) => parseRun(JSON.stringify(run), "run.json");
const runOn = async (machine, steps, hooks) => reread(await runPlans(plansOf(machine, steps), machine, hooks));

/** The model with two variants to choose from. `failsAt` is given the threads of each check of a result. */
function tunable(failsAt = () => false) {
  const machine = modelMachine();
  const { startPool, variants } = machine.runtime;
  const runtime = {
    ...machine.runtime,
    variants: () => ["a", "b"].map((name) => ({ ...variants()[0], name })),
    async startPool(cpus) {
      const pool = await startPool(cpus);
      const run = pool.run.bind(pool);
      pool.run = (call, jobs) =>
        call === "checkStream" && failsAt(jobs.length) ? Promise.reject(new HostError("Planted.")) : run(call, jobs);
      return pool;
    },
  };
  return { ...machine, runtime };
}

describe("trials of variants", () => {
  const SWEEP = { measure: "bandwidth", kernels: "load", threads: [1, 2, 4], ...SMALL, size: "16KiB" };
  const sources = ({ points }) => points.map(({ trials, sharedTrial }) => sharedTrial?.point ?? trials.length);

  it("are held at one thread and at the largest team, and serve later steps of the same class", async () => {
    const later = [
      { measure: "mixes", mixes: ["reads", "1:1"], threads: 3 },
      { measure: "bandwidth", kernels: "load", threads: [2], memNode: 1 },
      { measure: "bandwidth", kernels: "load", threads: [8] },
    ].map((step) => ({ ...SMALL, size: "16KiB", ...step }));
    const { steps } = await runOn(tunable(), [SWEEP, ...later]);
    expect(steps.map(sources)).toEqual([[2, "load on 4 threads", 2], ["load on 4 threads", 2], [2], [2]]);
    expect(steps[1].points[0]).toMatchObject({
      variant: steps[0].points[2].variant,
      sharedTrial: { step: 0, placement: "few cores, local memory within L1" },
    });
  });

  it("are held again where the point that held one failed, and after a resume", async () => {
    const earlier = await runOn(
      tunable((threads) => threads === 4),
      [SWEEP],
    );
    expect(sources(earlier.steps[0])).toEqual([2, 2]);
    expect(sources((await runOn(tunable(), [SWEEP], { earlier })).steps[0])).toEqual([2, 2, 2]);
  });

  it("count in the estimate only where they are held", () => {
    const seconds = (tuneSeconds) =>
      estimateOf(
        plansOf(
          tunable(),
          [SWEEP, SWEEP].map((step) => ({ ...step, tuneSeconds })),
        ),
      ).seconds;
    expect(seconds(11) - seconds(1)).toBeCloseTo(2 * 10);
  });
});

describe("sampling", () => {
  // Student's t for 2 degrees of freedom is 4.303, so a deviation of 1 in 100 gives a margin of 2.48%.
  it.each([
    [[99, 100, 101], { samples: 5, precision: 0.025 }, true],
    [[99, 100, 101], { samples: 5, precision: 0.024 }, false],
    [[100, 100], { samples: 3, precision: 0.5 }, false],
    [[100, 100, 100, 100], { samples: 10, precision: 0.5 }, false],
    [[100, 100, 100], { samples: 5, precision: 0 }, false],
  ])("of %j with %j may stop: %s", (values, sampling, stops) => expect(isPrecise(values, sampling)).toBe(stops));

  it("stops early on steady figures if it is given a precision", async () => {
    const step = { measure: "latency", modes: "random", from: "4KiB", to: "4KiB", seconds: 0.01, samples: 6 };
    const { steps } = await runOn(modelMachine(), [{ ...step, precision: "1%" }, { ...step, precision: "off" }, step]);
    expect(steps.map(({ points }) => points[0].samples.length)).toEqual([3, 6, 6]);
  });

  it("does not stop before every pass of the counters has had a sample", async () => {
    const machine = modelMachine();
    const counters = new KernelCounters(machine.target, [
      "dram.read",
      "dram.write",
      "miss.latency",
      "remote.read",
      "link.data",
      "dma.toHost",
      "dma.fromHost",
    ]);
    const sample = async (observer) => {
      observer.before();
      await machine.runtime.sleep(0.001);
      observer.after();
    };
    const { samples, traffic } = await counters.watch(
      20,
      sample,
      () => ({}),
      ({ length }) => length > 0,
    );
    expect(counters.passes).toBeGreaterThan(1);
    expect(samples).toHaveLength(counters.passes);
    expect(traffic.counted.counts.filter(({ runningNs }) => runningNs === "0")).toEqual([]);
  });
});

describe("a run that is killed within a step", () => {
  /** What the first save within a step held. Nothing after it reaches the disk. */
  async function killed(steps, earlier) {
    const saves = [];
    const keep = (run) => saves.push(reread(run));
    await runOn(modelMachine(), steps, { earlier, onPartOfStep: keep, onStep: keep });
    return saves[0];
  }

  it("gains a point at every attempt, and ends with all of them in their order", async () => {
    const steps = [{ measure: "numa", threads: 1, memNodes: [0, 1], ...SMALL }];
    let run;
    const missing = [];
    for (let attempt = 0; attempt < 4; attempt++) {
      const earlier = run;
      run = await killed(steps, earlier);
      expect(run.steps[0].pairs.slice(0, -1)).toEqual(earlier?.steps[0].pairs ?? []);
      missing.push(failuresOf(run).filter(({ pending }) => pending).length);
    }
    expect(missing).toEqual([3, 2, 1, 0]);
    expect(run.steps[0].pairs.map(({ cpuNode, memory }) => `${cpuNode}>${memory}`)).toEqual([
      "0>0",
      "0>1",
      "1>0",
      "1>1",
    ]);
  });

  const briefValidation = (metrics, kernels) => [
    { measure: "validation", metrics, kernels, seconds: 0.02, repeats: 1, budget: 0 },
  ];

  it("gives no verdict on the kernels that a validation had reached, and does not run those again", async () => {
    const steps = briefValidation("iMC.MEM_BW_WRITES", ["store-nt", "update"]);
    const earlier = await killed(steps);
    expect([verdictsOf(earlier), failuresOf(earlier).length]).toEqual([[], 1]);
    const labels = [];
    const resumed = await runOn(modelMachine(), steps, { earlier, onProgress: ({ label }) => labels.push(label) });
    const [first, ...others] = resumed.steps[0].checks[0].series;
    expect([first.kernel, first]).toEqual(["store-nt", earlier.steps[0].unjudged[0].series[0]]);
    expect(labels.filter((label) => label.startsWith("counting"))).toEqual([
      "counting update",
      "counting update from socket 0 to socket 1",
    ]);
    expect([others.length, failuresOf(resumed), resumed.steps[0].unjudged]).toEqual([2, [], undefined]);
  });

  it("ends with the error of a save that fails within a validation, and keeps its samples", async () => {
    const steps = briefValidation("iMC.MEM_BW_READS", ["load", "store-nt"]);
    let kept;
    const onPartOfStep = () => {
      throw new Error("The disk is full");
    };
    await expect(runOn(modelMachine(), steps, { onPartOfStep, onFailure: (run) => (kept = run) })).rejects.toThrow(
      "disk is full",
    );
    expect(kept.steps[0].unjudged[0].series.map(({ kernel }) => kernel)).toEqual(["load"]);
  });

  it("keeps a step's earlier points while it measures them all again with other counters", async () => {
    const steps = [{ measure: "numa", threads: 1, memNodes: [0, 1], ...SMALL }];
    const earlier = await killed(steps, await killed(steps));
    earlier.steps[0].subjects.pop();
    expect((await killed(steps, earlier)).steps[0].pairs).toEqual(earlier.steps[0].pairs);
  });

  it("spends a bounded share of its time on saving, however large the file grows", () => {
    let [now, saving] = [0, 0];
    const pacer = new SavePacer(() => now);
    for (let points = 1; points <= 10_000; points++) {
      now += 0.1;
      pacer.saveIfDue(() => ([now, saving] = [now + points / 1000, saving + points / 1000]));
    }
    expect(saving / now).toSatisfy((share) => share > 0.01 && share < 0.05);
  });
});

it("a NUMA matrix that is a sample says what it left out, and that is no failure", async () => {
  const machine = modelMachine();
  const cpus = machine.topology.cpus.map((cpu) => ({ ...cpu, node: cpu.id < 8 ? cpu.id >> 1 : 4 }));
  const nodes = [0, 1, 2, 3, 4].map((id) => ({
    id,
    cpus: cpus.filter(({ node }) => node === id).map((cpu) => cpu.id),
    distances: [],
  }));
  const topology = { ...machine.topology, cpus, nodes };
  const run = await runOn({ ...machine, topology }, [{ measure: "numa", threads: 1, ...SMALL }]);
  const [step] = run.steps;
  // Five rows of two nodes with memory and their interleave.
  expect([step.pairs.length + step.leftOut.length, failuresOf(run)]).toEqual([15, []]);
  expect(describeLeftOut(step)).toContain(`leaves out ${step.leftOut.length} of its 15 pairs`);
  expect(tablesOf(step, run)[1].rows).toContainEqual(["node 0", expect.stringMatching(/^1/)]);
});
