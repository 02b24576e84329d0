import { expect, it } from "vitest";
import { sampleRun } from "../../../test-support/runs.js";
import { cautionsOf } from "../src/index.ts";

it("warns of a CPU quota below the threads, and of unbound memory on a NUMA host", () => {
  const run = sampleRun();
  expect(cautionsOf(run).join()).not.toMatch(/quota|bound/);
  run.host.settings.cpuQuota = 1.5;
  run.host.topology.nodes.push({ id: 1, cpus: [] });
  run.steps[0].points[0].pages.bound = false;
  expect(cautionsOf(run).join()).toMatch(/only 1.5 CPUs.*not bound/);
});
