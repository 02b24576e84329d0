import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { PROJECT } from "../test-support/files.js";
import { installed, jsonInProcess } from "../test-support/pmon.js";
import { siteWith } from "./fleet-support.js";

const STEP = "{ measure: bandwidth, kernels: [load], threads: 1, size: 8MiB, seconds: 0.02, tuneSeconds: 0.01 }";
const FILES = {
  hosts: ["good", "broken", "slow"].map((name) => `${name} ansible_connection=local\n`).join(""),
  "two.yaml": `{ validate: false, steps: [${STEP}, ${STEP.replace("load", "copy")}] }`,
  // Once the first step is saved, this rings the alarm of `timeout`, so that the test need not wait for it.
  "alarm.cjs": `const fs = require("node:fs");
const { renameSync } = fs;
fs.renameSync = (from, to) => {
  renameSync(from, to);
  if (!to.endsWith("run.json")) return;
  process.kill(process.ppid, "SIGALRM");
  require("node:child_process").spawnSync("sleep", ["1"]);
};`,
  "the fleet/good/run.json": '{"formatVersion":',
};
const NOTE_FOLDER = 'pwd >>"$(dirname "$0")/scratches"';
const PROGRAMS = {
  good: NOTE_FOLDER,
  broken: `${NOTE_FOLDER}; echo "DIMM on fire" >&2; exit 3`,
  slow: `${NOTE_FOLDER}; export NODE_OPTIONS="--require $(dirname "$0")/alarm.cjs"`,
};

it.skipIf(!installed("ansible-playbook"))(
  "the playbook fetches what a host finished before its time-out, does only the rest later, and leaves nothing behind",
  async () => {
    const cwd = siteWith(PROGRAMS, FILES);
    const out = join(cwd, "the fleet");
    const runOf = (host) => JSON.parse(readFileSync(join(out, host, "run.json"), "utf8"));
    const filesOf = (host) => readdirSync(join(out, host)).sort();
    const play = async (program, flags) => {
      const variables = {
        pmon_experiment: "two.yaml",
        pmon_out: "the fleet",
        pmon_program: program,
        pmon_flags: flags,
      };
      const env = {
        ...process.env,
        PWD: cwd,
        LC_ALL: "C.UTF-8",
        ANSIBLE_HOME: cwd,
        ANSIBLE_LOCAL_TEMP: join(cwd, "tmp"),
        ANSIBLE_REMOTE_TEMP: join(cwd, "tmp"),
        ANSIBLE_PIPELINING: "1",
      };
      const { status, stdout, stderr } = spawnSync(
        "ansible-playbook",
        ["-i", "hosts", join(PROJECT, "fleet/playbook.yaml"), "-e", JSON.stringify(variables)],
        { cwd, env, encoding: "utf8" },
      );
      return { ...(await jsonInProcess(["report", out])), status, log: stdout + stderr };
    };

    const first = await play(`${cwd}/{{ inventory_hostname }}`, "--dimm-peak 2xDDR4-3200");
    expect(first, first.log).toMatchObject({ status: 2, absent: [{ label: "broken", reason: "DIMM on fire" }] });
    expect(filesOf("good"), first.log).toEqual(["report.html", "run.json", "run.json.unreadable"]);
    expect(runOf("good").host.dimmPeak.bytesPerSecond).toBe(51.2e9);
    expect(readFileSync(join(out, "slow/problem.txt"), "utf8")).toContain("took too long");
    const cut = runOf("slow");
    expect(cut).toMatchObject({ unfinished: expect.any(String), steps: [{ type: "bandwidth" }] });

    // An interrupted play leaves a note beside a finished run, or a scratch folder.
    writeFileSync(join(out, "good/problem.txt"), "It could not be reached.");
    const stale = `/var/tmp/pmon-${createHash("sha1").update(join(out, "broken")).digest("hex").slice(0, 12)}-stale`;
    mkdirSync(stale);
    onTestFinished(() => rmSync(stale, { recursive: true, force: true }));
    const goodAt = statSync(join(out, "good/run.json")).mtimeMs;

    const second = await play(join(cwd, "good"), ["--dimm-peak", "51.2 GB/s"]);
    expect(second, second.log).toMatchObject({
      status: 0,
      groups: [{ servers: ["broken", "good", "slow"] }],
      absent: [],
    });
    expect(statSync(join(out, "good/run.json")).mtimeMs).toBe(goodAt);
    expect(runOf("slow").steps).toEqual([cut.steps[0], expect.objectContaining({ type: "bandwidth" })]);
    expect(["good", "broken", "slow"].flatMap(filesOf)).not.toContain("problem.txt");
    const scratches = readFileSync(join(cwd, "scratches"), "utf8").trim().split("\n");
    expect(scratches).toHaveLength(5);
    expect([stale, ...scratches].filter((path) => statSync(path, { throwIfNoEntry: false }))).toEqual([]);
    expect(readdirSync(join(cwd, "tmp"))).toEqual([]);
  },
);
