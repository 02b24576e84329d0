import { verdictsOf } from "@pmon-bench/analysis";
import { inspectHost } from "@pmon-bench/hw-driver";
import { expect, it } from "vitest";
import { parseExperiment, planExperiment, runPlans } from "../src/index.ts";
import { hostMachine } from "../src/machine.ts";

it("checks page faults through /proc where perf_event is forbidden", async () => {
  const machine = hostMachine({ host: { ...inspectHost(), syscalls: { open: () => -13 } }, backend: "perf" });
  const plan = planExperiment(
    parseExperiment("steps: [{ measure: validation, quantities: page.faults }]", "test", "test"),
    machine,
  );
  const run = await runPlans([plan], machine);
  expect(verdictsOf(run)).toMatchObject([{ metric: "minflt", verdict: "pass" }]);
});
