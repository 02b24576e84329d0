import { expect, it, onTestFinished, vi } from "vitest";
import { planSampling } from "../src/validation/sampling.ts";

it("further rounds share the budget by time, so a slow kernel cannot use up a quick one's", async () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  const opened = [];
  // Nothing is counted, so neither verdict is ever settled.
  const trial = (name, roundSeconds) => ({
    check: { quantity: "page.faults", tolerance: 0.01 },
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
  const resources = { source: "measured", machine: { sleep: async () => undefined } };
  await planSampling([trial("S", 8.5), trial("q", 1)], effort, resources).run({ pool: { threads: [] } });
  // After the first round, the quick one has 8 s before the slow one's turn. A second turn of that no longer fits.
  expect(opened.join("")).toMatch(/^Sq(q{8}S)q{12}$/);
});
