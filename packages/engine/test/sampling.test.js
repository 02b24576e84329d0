import { PROC_FAULTS } from "@pmon-bench/hw-driver";
import { judge } from "@pmon-bench/analysis";
import { expect, it, onTestFinished, vi } from "vitest";
import { SERVERS } from "../../../test-support/server-tables.js";
import { specOfMetric } from "../src/validation/built-in-specs.ts";
import { scheduleFormula } from "../src/validation/formulas.ts";
import { planSampling } from "../src/validation/sampling.ts";
import { madeUpServer } from "./known-traffic.js";

/**
 * Samples a slow kernel S and a quick kernel q, and returns the order of their rounds. `hostSeconds` gives the time that
 * a round takes on the host's clock, from its estimate.
 */
async function orderOfRounds(source, hostSeconds) {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  const opened = [];
  // Nothing is counted, so both verdicts stay inconclusive.
  const scheduled = (name, seconds) => ({
    check: { quantity: "page.faults", tolerance: 0.01, metric: PROC_FAULTS },
    probes: [
      {
        name,
        // The model charges 0.1 s for any set-up.
        roundSeconds: seconds - 0.1,
        setUpSeconds: 0.1,
        amounts: [1],
        demands: [],
        async open() {
          opened.push(name);
          vi.advanceTimersByTime(1000 * hostSeconds(seconds));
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
  const machine = { source, runtime: { sleep: async () => undefined } };
  await planSampling([scheduled("S", 8.5), scheduled("q", 1)], effort, machine).run({ pool: { threads: [] } });
  return opened.join("");
}

// After the first round, q gets 8 s before S has its turn. Another round of S does not fit in what is left of the 30 s.
const FAIR_ORDER = /^Sq(q{8}S)q{13}$/;

it("further rounds share the budget by time, so a slow kernel cannot use up a quick one's", async () => {
  expect(await orderOfRounds("measured", (seconds) => seconds)).toMatch(FAIR_ORDER);
});

it("on a real server the budget is spent by the clock, and not by the estimates", async () => {
  expect(await orderOfRounds("measured", () => 14)).toBe("SqSq");
});

it.each([0, 1000])("on the model the budget is spent by the estimates, even if a round takes %i s", async (seconds) => {
  expect(await orderOfRounds("simulated", () => seconds)).toMatch(FAIR_ORDER);
});

it("repeats a sample that a burst of other traffic disturbed, and keeps both", async () => {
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
