import { expect, it } from "vitest";
import { runOnModel } from "../../../test-support/model.js";
import { renderReport } from "@pmon-bench/report";

it("keeps the memory of a node without CPUs apart from another socket's", async () => {
  const small = { threads: 1, size: "64KiB", seconds: 0.001, samples: 1 };
  const run = structuredClone(await runOnModel({ steps: [{ measure: "numa", cpuNodes: 0, memNodes: 1, ...small }] }));
  run.host.topology.nodes[1].cpus = [];
  const page = await renderReport(run);
  expect([page.includes("Memory on nodes without CPUs gave"), page.includes("Remote memory gave")]).toEqual([
    true,
    false,
  ]);
});
