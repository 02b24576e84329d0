// Scripts stand in for Slurm here. The system tests use a real one, whose shortest time limit is a minute.
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { pmonInProcess } from "../../../test-support/pmon.js";

const SLURM = {
  sinfo: 'echo "n1|all*|idle|none"',
  sbatch: 'echo "$@" >submitted; echo 7',
  squeue: '[ ! -e submitted ] || echo "7|n1|TIMEOUT|TimeLimit"',
};

it("a job that runs out of time is listed with the remedy", async () => {
  const cwd = folderWith(
    Object.fromEntries(Object.entries(SLURM).map(([name, text]) => [name, `#!/bin/sh\n${text}\n`])),
  );
  for (const name of Object.keys(SLURM)) chmodSync(join(cwd, name), 0o755);
  vi.stubEnv("PATH", cwd);
  const { status, stderr } = await pmonInProcess(["fleet", "--partition", "all", "--time", "90s", "--pmon", "pmon"], {
    cwd,
  });
  expect(readFileSync(join(cwd, "submitted"), "utf8")).toContain("--time=2 ");
  expect([status > 0, stderr]).toEqual([true, expect.stringContaining("n1: The job ran out of time. Raise --time.")]);
  expect(readFileSync(join(cwd, "pmon-fleet/n1/problem.txt"), "utf8")).toContain("Raise --time");
});
