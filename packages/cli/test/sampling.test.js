import { expect, it } from "vitest";
import { planSampling } from "../src/validation/sampling.ts";

it("further rounds take the quickest kernels first, so slow ones cannot use up their time", async () => {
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
  const effort = { repeats: 1, idleSeconds: 0, budget: 3600 };
  const resources = { source: "measured", machine: { sleep: async () => undefined } };
  await planSampling([trial("slow", 10), trial("quick", 1)], effort, resources).run({ pool: { threads: [] } });
  expect(opened.slice(0, 6)).toEqual(["slow", "quick", "quick", "slow", "quick", "slow"]);
});
