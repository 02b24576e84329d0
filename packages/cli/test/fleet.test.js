// Scripts stand in for Slurm here. The system tests use a real one, whose shortest time limit is a minute.
import { chmodSync, existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "@pmon-bench/library";
import { afterEach, expect, it, vi } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { jsonInProcess } from "../../../test-support/pmon.js";
import { parseTimeLimit } from "../src/fleet/time-limit.ts";

afterEach(() => vi.unstubAllEnvs());

/** One node in the given state, whose job runs out of time. */
function cluster(state = "idle", files = {}) {
  const programs = {
    sinfo: `echo 'n1|all*|${state}|none'`,
    sbatch: '[ "$1" = --test-only ] || echo "$@" >submitted; echo 7',
    squeue: '[ ! -e submitted ] || echo "7|n1|TIMEOUT|TimeLimit"',
  };
  const scripts = Object.entries(programs).map(([name, text]) => [name, `#!/bin/sh\n${text}\n`]);
  const cwd = folderWith({ ...Object.fromEntries(scripts), ...files });
  for (const name of Object.keys(programs)) chmodSync(join(cwd, name), 0o755);
  vi.stubEnv("PATH", cwd);
  return {
    cwd,
    fleet: (...args) => jsonInProcess(["fleet", "--partition", "all", "--pmon", "pmon", ...args], { cwd }),
  };
}

it("a job gets the flags for pmon run, a damaged run is kept aside, and a time-out is listed with the remedy", async () => {
  const { cwd, fleet } = cluster("idle", { "pmon-fleet/n1/run.json": '{"format' });
  const { status, stderr } = await fleet("--time", "90", "--budget", "1m", "--all-pairs", "--dimm-peak", "8x3200");
  expect(readFileSync(join(cwd, "submitted"), "utf8")).toMatch(
    /--time=2 .* pmon run quick --budget 1m --all-pairs --dimm-peak 8x3200 --resume --out /,
  );
  expect(status).toBe(3);
  expect(stderr).toMatch(
    /Slurm would read minutes.*n1.run.json is not JSON.*n1: The job ran out of time. Raise --time/s,
  );
  expect(readFileSync(join(cwd, "pmon-fleet/n1/problem.txt"), "utf8")).toContain("Raise --time");
  expect(readFileSync(join(cwd, "pmon-fleet/n1/run.json.unreadable"), "utf8")).toBe('{"format');
});

it.each([
  ["45m", 45],
  ["90s", 2],
  ["2h", 120],
  ["90:30", 91],
  ["01:00:00", 60],
  ["2-3", 3060],
  ["1-0:30", 1470],
  ["1-2:3:4", 1564],
  ...["0", "0:00", "-1", "infinite", "UNLIMITED"].map((text) => [text, Infinity]),
])("--time %s is %d minutes, with no warning", (text, minutes) => expect(parseTimeLimit(text)).toEqual({ minutes }));

it.each([
  [["--time", "1:2:3:4"], /--time cannot be "1:2:3:4".*HH:MM:SS/],
  [["--time", "1-"], /--time cannot be/],
  [["--time", "99999999-0"], /--time cannot be/],
  [["--budget", "soon"], /not a time/],
  [["--dimm-peak", "16x64GB"], /--dimm-peak cannot be/],
  [["--platform-file", "gone.yaml"], /gone.yaml: it does not exist/],
  [["--root", "."], /Add --dry-run/],
])("%j is refused before anything is submitted", async (args, message) => {
  const { cwd, fleet } = cluster();
  expect(await fleet(...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(existsSync(join(cwd, "submitted"))).toBe(false);
});

it.each([
  ["maint", [], 3],
  ["allocated$", [], 3],
  ["maint", ["--sbatch=--reservation="], 3],
  ["maint", ["--sbatch=--reservation=burn"], 0],
  ["maint", ["--sbatch=--reservation", "--sbatch=burn"], 0],
  ["allocated$", ["--sbatch=--reserv burn"], 0],
  ["maint*", ["--sbatch=--reservation=burn"], 3],
  ["drained$", ["--sbatch=--reservation=burn"], 3],
])("a dry run on a node that is %s, with %j, gives %d and writes nothing", async (state, args, status) => {
  const { cwd, fleet } = cluster(state);
  expect(await fleet("--dry-run", ...args)).toMatchObject({ status, nodes: [{ node: "n1", action: "measure" }] });
  expect(readdirSync(cwd).sort()).toEqual(["sbatch", "sinfo", "squeue"]);
});

it("a reserved node is said to wait, unless SBATCH_RESERVATION names a reservation", async () => {
  const { fleet } = cluster("reserved");
  expect((await fleet("--dry-run")).stderr).toContain("may wait for a reservation to end on n1");
  vi.stubEnv("SBATCH_RESERVATION", "burn");
  expect((await fleet("--dry-run")).stderr).not.toContain("reservation");
});

it("a run of all pairs is a result only for --all-pairs", async () => {
  const step = "{ measure: numa, threads: 1, size: 64KiB, seconds: 0.001, samples: 1 }";
  const { cwd, fleet } = cluster("idle", { "mine.yaml": `{ validate: false, steps: [${step}] }` });
  await run(join(cwd, "mine.yaml"), { backend: "model", allPairs: true, out: join(cwd, "pmon-fleet/n1") });
  const again = (...args) => fleet("mine.yaml", "--dry-run", "--backend", "model", ...args);
  expect(await again("--all-pairs")).toMatchObject({ status: 0, nodes: [{ action: "keep" }] });
  expect(await again()).toMatchObject({ status: 2 });
});

it("a run that was cut to a budget is a result of its experiment, and of no other", async () => {
  const yaml = (size) =>
    `{ validate: false, steps: [{ measure: latency, from: ${size}, to: ${size}, modes: random, seconds: 20 }] }`;
  const { cwd, fleet } = cluster("idle", { "mine.yaml": yaml("8KiB") });
  const cut = await run(join(cwd, "mine.yaml"), { backend: "model", budget: 5, out: join(cwd, "pmon-fleet/n1") });
  expect(cut.timeShare).toBeLessThan(1);
  expect(await fleet("mine.yaml", "--dry-run", "--backend", "model")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cut short by a budget"),
  });
  const again = (...args) => fleet("mine.yaml", "--dry-run", "--budget", "5s", ...args);
  expect(await again("--backend", "model")).toMatchObject({ status: 0, nodes: [{ action: "keep" }] });
  expect(await again()).toMatchObject({ status: 2, stderr: expect.stringContaining("is simulated") });
  writeFileSync(join(cwd, "mine.yaml"), yaml("16KiB"));
  expect(await again("--backend", "model")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("another experiment"),
  });
});
