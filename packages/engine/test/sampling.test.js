import { PROC_FAULTS } from "@pmon-bench/hw-driver";
import { judge } from "@pmon-bench/analysis";
import { expect, it, onTestFinished, vi } from "vitest";
import { SERVERS } from "../../../test-support/server-tables.js";
import { scheduleFormula, specOfMetric } from "../src/validation/formulas.ts";
import { planSampling } from "../src/validation/sampling.ts";
import { madeUpServer } from "./known-traffic.js";

it("further rounds share the budget by time, so a slow kernel cannot use up a quick one's", async () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  const opened = [];
  // Nothing is counted, so neither verdict is ever settled.
  const scheduled = (name, roundSeconds) => ({
    check: { quantity: "page.faults", tolerance: 0.01, metric: PROC_FAULTS },
    probes: [
      {
        name,
        roundSeconds,
        setUpSeconds: 0,
        amounts: [1],
        demands: [],
        async open() {
          opened.push(name);
          vi.advanceTimersByTime(1000 * roundSeconds);
          return {
            async run(_, observer) {
              observer?.before();
              observer?.after();
              return { threads: [], expected: {} };
            },
          };
        },
      },
    ],
  });
  const effort = { repeats: 1, idleSeconds: 0, budget: 30 };
  const machine = { source: "measured", runtime: { sleep: async () => undefined } };
  await planSampling([scheduled("S", 8.5), scheduled("q", 1)], effort, machine).run({ pool: { threads: [] } });
  // After the first round, the quick one has 8 s before the slow one's turn. A second turn of that no longer fits.
  expect(opened.join("")).toMatch(/^Sq(q{8}S)q{13}$/);
});

it("takes a sample again that a burst of other traffic has struck, and keeps both", async () => {
  const { kernel, machine } = madeUpServer(SERVERS.skx);
  let runs = 0;
  const probe = {
    ...{
      name: "load",
      amounts: [3e8, 1e8, 5e8, 2e8, 4e8],
      endsByWork: true,
      setUpSeconds: 0,
      roundSeconds: 0,
      demands: [],
    },
    open: async () => ({
      async run(work, observer) {
        observer?.before();
        // The first run is the warm-up.
        kernel.cause(1e9, { read: work + (runs++ === 3 ? 6e7 : 0) });
        observer?.after();
        const expected = { "dram.read": [{ socket: 0, term: "loads", low: work, nominal: work, high: work }] };
        return { threads: [{ startNs: 0, endNs: 1e9, work }], expected };
      },
    }),
  };
  const scheduled = { ...scheduleFormula(specOfMetric("dram.read", machine), {}, machine), probes: [probe] };
  const [check] = await planSampling([scheduled], { repeats: 2, idleSeconds: 1, budget: 0 }, machine).run({
    pool: { threads: [] },
  });
  const { samples } = check.series[0];
  expect([samples.length, samples.findIndex(({ disturbed }) => disturbed), samples.at(-1).threads[0].work]).toEqual([
    11, 2, 5e8,
  ]);
  expect(judge(check, "simulated")).toMatchObject({ verdict: "pass", slope: expect.closeTo(1, 5) });
});
