import { readFileSync } from "node:fs";
import { join } from "node:path";
import { estimate } from "@pmon-bench/library";
import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { twoSocketFiles } from "../../../test-support/hosts.js";
import { runOnModel } from "../../../test-support/model.js";
import { jsonInProcess } from "../../../test-support/pmon.js";
import { summarizeRun } from "../src/terminal/run-summary.ts";

const NUMA = { measure: "numa", threads: 1, size: "64KiB", seconds: 0.001, samples: 1 };

it("a pair of nodes that was left out is named, and is neither a failure, nor 0, nor missing beside a whole matrix", async () => {
  const whole = await runOnModel({ steps: [{ ...NUMA, memNodes: [0, 1] }] });
  const [step] = whole.steps;
  const sampled = { ...whole, steps: [{ ...step, pairs: step.pairs.toSpliced(1, 1), leftOut: [[0, 1]] }] };
  const cwd = folderWith({ "whole.json": JSON.stringify(whole), "sampled.json": JSON.stringify(sampled) });
  expect(summarizeRun(sampled)).toMatch(
    /left out\nCPUs +Memory nodes\nnode 0 +1\n.*leaves out 1 of its 4 pairs.*--all-pairs/s,
  );

  expect(await jsonInProcess(["report", "sampled.json", "--out", "page.html"], { cwd })).toMatchObject({ status: 0 });
  const page = readFileSync(join(cwd, "page.html"), "utf8");
  expect(page).toContain("leaves out 1 of its 4 pairs");
  expect(page).not.toMatch(/>failed<|Node 0 to node 1: 0/);

  expect(await jsonInProcess(["report", "sampled.json", "--baseline", "whole.json"], { cwd })).toMatchObject({
    status: 0,
    comparisons: [{ outcome: "accepted" }],
  });
});

it("allPairs plans the whole matrix of a host with eight nodes", async () => {
  const nodes = Array.from({ length: 8 }, (_, id) => [`sys/devices/system/node/node${id}/cpulist`, `${id}\n`]);
  const root = folderWith({ ...twoSocketFiles(), ...Object.fromEntries(nodes) });
  const experiment = { validate: false, steps: [{ ...NUMA, seconds: 100 }] };
  const pairs = async (allPairs) => Math.round((await estimate(experiment, { root, allPairs })).seconds / 200);
  expect([await pairs(false), await pairs(true)]).toEqual([8 + 2 * 3, 8 * 9]);
});
